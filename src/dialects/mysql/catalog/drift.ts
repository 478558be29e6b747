import { liveOrphans } from '../../../features/soft-delete/orphans.js';
import { undeclaredKeys } from '../../../features/soft-delete/undeclared-keys.js';
import { type Drift, type Query, unseenColumn } from '../../../model/drift.js';
import type { TableRef } from '../../../model/place.js';
import type { TableModel } from '../../../model/table.js';
import { MYSQL_LEXICON } from '../../../sql/lexicons.js';
import { type TextCatalog, textDrift } from '../../common/drift.js';
import { historyDrift } from '../../common/history/drift.js';
import { misfitBare, type StampRules, stampDrift } from '../../common/stamp-drift.js';
import { mysql } from '../helpers/engine.js';
import { isZeroDate } from '../migrate/conversions.js';
import { wantedObjects } from '../triggers/index.js';
import { foreignKeysOf } from '../triggers/object.js';
import { escapingKeys, liveHistories } from './history.js';
import { readCatalog } from './read.js';

const CASCADING_KEYS = `SELECT DISTINCT k.column_name AS part, NULLIF(k.table_schema, DATABASE()) AS child_schema, k.table_name AS child,
    NULLIF(k.referenced_table_schema, DATABASE()) AS parent_schema, k.referenced_table_name AS parent
  FROM information_schema.referential_constraints r JOIN information_schema.key_column_usage k USING (constraint_schema, table_name, constraint_name)
  WHERE r.delete_rule = 'CASCADE' AND k.referenced_table_name IS NOT NULL`;

/** Compares a database with what the tables want. */
export async function findDrift(query: Query, tables: TableModel[], formerTables: TableRef[]): Promise<Drift[]> {
  const catalog = await readCatalog(query, [...tables, ...formerTables]);
  const triggers = wantedObjects(tables).filter(({ id }) => id.kind === 'trigger');
  const drift = textDrift(mysql, MYSQL_LEXICON, catalog, triggers, tables, formerTables);
  const columns = await stampDrift(query, tables, stampRules(query, catalog));
  return [
    ...drift,
    ...columns,
    ...(await shiftedHooks(query, tables)),
    ...(await liveOrphans(query, mysql, tables, foreignKeysOf, catalog.findTable)),
    ...(await undeclaredKeys(query, CASCADING_KEYS, tables, foreignKeysOf, catalog.findTable)),
    ...tables.flatMap((table) => [...lostOnUpdate(table, catalog), ...unseenColumns(table, catalog)]),
    ...(await escapingKeys(query, tables)),
    ...(await historyDrift(liveHistories(query, catalog), tables, drift)),
  ];
}

function stampRules(query: Query, catalog: TextCatalog): StampRules {
  return {
    syntax: mysql,
    columnsOf: (table) => catalog.findTable(table)?.columns,
    kindOf: (type) => /^(timestamp|datetime)/i.exec(type)?.[0].toLowerCase() ?? 'other',
    isAlike: () => false,
    setsDefaults: true,
    misfit({ columns }, column, { storage }) {
      if (storage) return misfitBare(mysql.quoteName(column), storage);
      return columns.some(({ name, ours }) => ours && name === column)
        ? isZeroDate(mysql.quoteName(column))
        : undefined;
    },
    async wrongClock(live, { storage, sessionZoned }) {
      const isLocal = /current_timestamp|now\(|localtime|sysdate/i.test(live.default ?? '');
      if (storage || isLocal === Boolean(sessionZoned)) return undefined;
      if (await isInUtc(query)) return undefined;
      return {
        detail: `its default ${live.default} is off by the server's time zone, which is not UTC`,
        mend: `In the schema, make it ${sessionZoned ? 'defaultNow()' : 'sql`(utc_timestamp(3))` without ON UPDATE'}, and generate. Rows that it has filled stay as they are.`,
      };
    },
  };
}

/** In January and in July. */
async function isInUtc(query: Query): Promise<boolean> {
  const inUtc = "UNIX_TIMESTAMP('2024-01-01') = 1704067200 AND UNIX_TIMESTAMP('2024-07-01') = 1719792000";
  return (await query(`SELECT 1 FROM DUAL WHERE ${inUtc}`)).length > 0;
}

/** Drizzle sends a `Date` as UTC, and a `TIMESTAMP` takes it to be in the session's zone. Our trigger writes true instants. */
async function shiftedHooks(query: Query, tables: TableModel[]): Promise<Drift[]> {
  const drift = tables.flatMap((table): Drift[] => {
    const { updatedAt, settings } = table.audit ?? {};
    if (!settings?.triggers || !updatedAt?.adopted?.sessionZoned) return [];
    if (!(updatedAt.source.onUpdateFn?.() instanceof Date)) return [];
    const detail = "what its $onUpdate writes differs from our stamps by the server's time zone, which is not UTC";
    const mend =
      "If the application sets its sessions to UTC, waive this finding. Otherwise its stored instants are off by that zone: pass the table in adoptStamps' except until you have corrected them, and put the sessions in UTC.";
    return [{ kind: 'unfit', table, name: updatedAt.name, detail, mend, fix: [] }];
  });
  return drift.length === 0 || (await isInUtc(query)) ? [] : drift;
}

/** A column that was adopted without a trigger depends on its `ON UPDATE`. */
function lostOnUpdate(table: TableModel, catalog: TextCatalog): Drift[] {
  const { updatedAt, settings } = table.audit ?? {};
  const live = catalog.findTable(table)?.columns.find(({ name }) => name === updatedAt?.name);
  if (!live || !settings?.adopted || settings.triggers || /on update/i.test(live.default ?? '')) return [];
  const mend =
    'Apply any pending migrations. If none is pending, take ON UPDATE out of the schema too, and generate: it then gets a trigger.';
  return [
    {
      kind: 'wrong-default',
      table,
      name: live.name,
      detail: 'it has no ON UPDATE, so nothing stamps it',
      mend,
      fix: [],
    },
  ];
}

/** `skipUnchanged` compares the columns that the schema lists, and would miss a change to any other. */
function unseenColumns(table: TableModel, catalog: TextCatalog): Drift[] {
  const known = table.columns.map(({ name }) => name.toLowerCase());
  const unseen =
    table.audit?.settings.skipUnchanged && table.audit.settings.triggers
      ? catalog.findTable(table)?.columns.filter(({ name }) => !known.includes(name.toLowerCase()))
      : [];
  return (unseen ?? []).map(({ name }) => unseenColumn(table, name, 'misses this column'));
}
