import { getTableName, is, SQL, type Table } from 'drizzle-orm';
import { isPlainCopy } from '../../../features/history/recording.js';
import type { Push } from '../../../model/dialect.js';
import { describeDrift, type Query } from '../../../model/drift.js';
import { tableOf } from '../../../model/drizzle-internals.js';
import { ADOPT_OR_COPY, type Hazard } from '../../../model/hazard.js';
import type { ColumnModel, TableModel } from '../../../model/table.js';
import { StampsError } from '../../../support/errors.js';
import { CONVERTS_VERSIONS } from '../../common/history/losses.js';
import { refuseHistoryLosses } from '../../common/history/push.js';
import { ifRows, nullHazards, refuseUnsafePush, type Step } from '../../common/push-guard.js';
import { bare, declaredDefault } from '../../common/stamp-drift.js';
import { dropTextTrigger } from '../../common/triggers.js';
import { sqlite } from '../helpers/engine.js';
import {
  bringsConstraint,
  garbledDefault,
  misdeclaredFormat,
  rebuildHazards,
  valueHazards,
} from '../migrate/hazards.js';
import { UNSTAMPED } from '../triggers/audit.js';
import { foreignKeysOf } from '../triggers/object.js';
import { dropOwnTable, OWN_TABLES } from '../triggers/own-tables.js';
import { firedTwice } from './drift.js';
import { liveHistories } from './history.js';
import { readCatalog } from './read.js';

const MISCOPIED =
  'another change makes push rebuild the table, and it would copy this column before it is there. Push one change at a time, or use generate and migrate';

/** Any table may be rebuilt, and `push` would drop our tables as not its own. So everything steps aside. */
export async function clearForPush(query: Query, tables: TableModel[], push: Push): Promise<string[][]> {
  const catalog = await readCatalog(query);
  const found = new Map(tables.map((model) => [model, catalog.findTable(model)]));
  const keys = await query(
    `SELECT t.name AS tbl, k."from" AS col, lower(k."table" || ' ' || k.on_delete) AS target FROM sqlite_master t, pragma_foreign_key_list(t.name) k WHERE t.type = 'table' AND t.name NOT GLOB '_cf_*'`,
  );
  const keyOf = ({ table, before }: Step): unknown =>
    keys.find(({ tbl, col }) => tbl === table.table && col === before?.name)?.target;
  const seen = catalog.tables.filter(push.sees);
  await refuseHistoryLosses(liveHistories(query, catalog), tables, seen, push.discarded);
  await refuseUnsafePush(query, sqlite, found, seen, (step) => {
    if (isPlainCopy(step.column, step.model)) return isRetyped(step) ? [ifRows(sqlite, step, CONVERTS_VERSIONS)] : [];
    const isRebuilt = isRedefined(step) || changesConstraint(step, keyOf(step));
    const isMiscopied =
      push.line === '0.x' && step.before?.name !== step.column.name && isRebuiltAnyway(step, keys, push);
    return [
      ...nullHazards(sqlite, step),
      ...(step.before ? misdeclaredFormat(step.model, step.column, step.table.table, step.before.name) : []),
      ...(isRebuilt ? hazardsOf(step, push) : []),
      ...(isMiscopied ? [ifRows(sqlite, step, MISCOPIED)] : []),
    ];
  });

  // Ours come back as the newer ones, which is the order that does the damage.
  const [danger] = (await firedTwice(query, tables)).filter(({ feedsIndex }) => feedsIndex);
  if (danger) throw new StampsError('UNSAFE_PUSH', `${describeDrift(danger)}. Nothing was pushed. ${danger.mend}`);

  const triggers = catalog.triggers.filter(({ ours }) => ours);
  for (const trigger of triggers) await query(dropTextTrigger(sqlite, trigger));
  for (const { id } of OWN_TABLES) await query(dropOwnTable(id));
  return [
    ...OWN_TABLES.filter(({ id }) => catalog.findTable(id)).map(({ create }) => create),
    ...triggers.map((trigger) => [trigger.sql]),
  ];
}

function hazardsOf(step: Step, { line, libsql }: Push): Hazard[] {
  const { model, table, column, before } = step;
  const values = before ? valueHazards(table.table, column, before) : [];
  if (before && libsql && isRedefined(step)) return [garbledDefault(table.table, before.name), ...values];

  // Drizzle 0.x copies every column by its new name, and adds a computed default as if SQLite could.
  const uncopied = model.columns.some(
    ({ name, source }) => source.generated || !table.columns.some((live) => live.name === name),
  );
  const broken =
    line === '0.x' && uncopied
      ? [ifRows(sqlite, step, 'push cannot do that to a table with rows. Use generate and migrate')]
      : [];
  const types = model.columns.map(({ source }) => source.getSQLType()).join();
  const hazards = [...broken, ...rebuildHazards(table.table, model, types), ...otherLosses(step), ...values];
  if (before && before.default !== UNSTAMPED) return hazards;
  const mend = before
    ? `A migration added ${column.name} without a rebuild, so its default is not what push expects. Go on with generate and migrate`
    : `Add ${column.name} with generate and migrate`;
  return hazards.map((hazard) => ({ ...hazard, message: hazard.message.replace(ADOPT_OR_COPY, () => mend) }));
}

function isRetyped({ column, before }: Pick<Step, 'column' | 'before'>): boolean {
  return before !== undefined && before.type.toLowerCase() !== column.source.getSQLType().toLowerCase();
}

/** Whether drizzle-kit needs more than a plain `ADD COLUMN`. */
function isRedefined(step: Step): boolean {
  const { model, column, before } = step;
  const { source } = column;
  if (before) {
    const declared = bare(declaredDefault(model, column));
    return isRetyped(step) || before.notNull !== source.notNull || bare(before.default) !== declared;
  }
  const computed = is(source.default, SQL) && Boolean(declaredDefault(model, column)?.startsWith('('));
  const keyed = foreignKeysOf(model).some(({ columns }) => columns.some(({ name }) => name === source.name));
  return computed || keyed || bringsConstraint(column);
}

/** Whether a change to the user's own columns or keys makes drizzle-kit rebuild the table. libSQL can alter a column. */
function isRebuiltAnyway({ model, table }: Step, keys: Record<string, unknown>[], { libsql }: Push): boolean {
  const isAltered = (column: ColumnModel): boolean => {
    const before = table.columns.find(({ name }) => name === column.name);
    const hasDefault = column.source.default !== undefined;
    return (
      before !== undefined &&
      (isRetyped({ column, before }) ||
        before.notNull !== column.source.notNull ||
        Boolean(before.default) !== hasDefault)
    );
  };
  const live = keys.filter(({ tbl }) => tbl === table.table).map(({ target }) => target);
  const declared = foreignKeysOf(model).flatMap(({ columns, foreignTable, onDelete }) =>
    columns.map(() => targetOf(foreignTable, onDelete)),
  );
  const keysDiffer = live.sort().join() !== declared.sort().join();
  return keysDiffer || (!libsql && model.columns.some((column) => !column.ours && isAltered(column)));
}

function targetOf(table: Table, onDelete = 'no action'): string {
  return `${getTableName(table)} ${onDelete}`.toLowerCase();
}

/** Whether the check or the key that a column of ours brings is another now. `key` is the one that it has. */
function changesConstraint({ column, before }: Step, key: unknown): boolean {
  if (!before) return false;
  if (before.name !== column.name) return bringsConstraint(column);
  const { references, onDelete } = column.audit?.settings.actor ?? {};
  const wanted = references && targetOf(tableOf(references()), onDelete);
  return Boolean(column.audit?.role.endsWith('By')) && key !== wanted;
}

/** What generate reads from the migrations or keeps by itself. */
function otherLosses({ table: { table } }: Step): Hazard[] {
  const name = sqlite.quoteText(table);
  const rows = `EXISTS (SELECT 1 FROM ${sqlite.quoteName(table)})`;
  return [
    {
      query: `SELECT 1 FROM sqlite_master WHERE type IN ('view', 'trigger') AND name NOT GLOB 'stamps_*' AND instr(lower(sql), lower(${name})) AND ${rows}`,
      message: `Rebuilding ${table} would stop half-way at a view or trigger that names it. ${ADOPT_OR_COPY}`,
    },
    {
      query: `SELECT 1 FROM sqlite_master WHERE name = ${name} AND instr(upper(sql), 'AUTOINCREMENT') AND ${rows}`,
      message: `Rebuilding ${table} could give out the ids of deleted rows again. Use generate and migrate`,
    },
  ];
}
