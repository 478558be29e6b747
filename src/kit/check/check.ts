import { isHistory } from '../../features/history/recording.js';
import { type Drift, describeDrift } from '../../model/drift.js';
import { objectKey } from '../../model/objects.js';
import { type TableRef, tableLabel } from '../../model/place.js';
import { StampsError, show } from '../../support/errors.js';
import { onDatabase } from '../database/connect.js';
import { optionsOf } from '../drizzle-kit/config.js';
import { listMigrations, type Migration } from '../drizzle-kit/folder.js';
import { pushesTable } from '../drizzle-kit/push-filter.js';
import { plan } from '../migrations/plan.js';
import { replay } from '../migrations/replay.js';
import { unsafeConversion } from '../migrations/unsafe-conversion.js';
import type { Project } from '../project.js';
import { applyWaivers, type Finding } from './findings.js';
import { outOfOrder, skipped } from './journal.js';

/** Compares the schema with the migrations and, with `db`, with the database. It changes nothing. */
export async function check(project: Project, { db }: { db: boolean }): Promise<Finding[]> {
  const migrations = listMigrations(project.out);
  const { ledger, tablesSeen, obstacle } = replay(migrations, project.dialect);
  if (obstacle) throw obstacle;
  // A project that only pushes has no migrations to lag behind.
  const blocks = db && migrations.length === 0 ? [] : plan(ledger, project.wanted, [], project.dialect);
  const pending = [...new Map(blocks.map(({ id }) => [objectKey(id), id])).values()].map(
    (id): Finding => ({
      kind: 'pending',
      table: tableLabel(id),
      name: id.name,
      message: `${tableLabel(id)}, ${id.name}: the migrations lag behind the schema`,
      mend: 'Run drizzle-stamps generate.',
    }),
  );
  const unsafe = unsafeConversion(project, migrations);
  const findings = [
    ...pending,
    ...(unsafe ? [unsafe] : []),
    ...outOfOrder(migrations),
    ...unaudited(project),
    ...(db ? await inDatabase(project, migrations, tablesSeen) : []),
  ];
  return applyWaivers(project.config, findings, db);
}

function unaudited({ config, tables }: Project): Finding[] {
  const { requireAudit } = optionsOf(config);
  if (!requireAudit) return [];
  const except = requireAudit === true ? [] : requireAudit.except;
  const unknown = except.find((name) => !tables.some((table) => tableLabel(table) === name));
  if (unknown) {
    throw new StampsError(
      'INVALID_OPTION',
      `withStamps(): requireAudit.except names ${show(unknown)}, which is not in the schema. Use a table's database name, as "table" or "schema.table".`,
    );
  }
  return tables
    .filter((table) => !table.audit && !isHistory(table) && !except.includes(tableLabel(table)))
    .map((table) => ({
      kind: 'unaudited',
      table: tableLabel(table),
      message: `${tableLabel(table)}: it has no audit columns`,
      mend: 'Spread auditColumns() into it, pass it to adoptStamps(), or list it in requireAudit.except.',
    }));
}

function inDatabase(project: Project, migrations: Migration[], formerTables: TableRef[]): Promise<Finding[]> {
  const tables = project.tables.filter((table) => migrations.length > 0 || pushesTable(project, table));
  return onDatabase(project, { readOnly: true }, async (transact) => {
    const drift = await transact((query) => project.dialect.findDrift(query, tables, formerTables));
    return [...(await skipped(project, migrations, transact)), ...drift.map(toFinding)];
  });
}

function toFinding(drift: Drift): Finding {
  const { kind, table, name, fix } = drift;
  const usual =
    fix.length === 0
      ? 'Apply the pending migrations, or push.'
      : 'Apply any pending migrations. If none is pending, run:';
  return {
    kind,
    table: table && tableLabel(table),
    name,
    message: describeDrift(drift),
    mend: drift.mend ?? usual,
    sql: fix,
  };
}
