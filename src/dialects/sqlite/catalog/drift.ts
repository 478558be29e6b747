import { liveOrphans } from '../../../features/soft-delete/orphans.js';
import { undeclaredKeys } from '../../../features/soft-delete/undeclared-keys.js';
import type { Drift, Query } from '../../../model/drift.js';
import type { DbObject } from '../../../model/objects.js';
import type { TableRef } from '../../../model/place.js';
import type { TableModel } from '../../../model/table.js';
import { SQLITE_LEXICON } from '../../../sql/lexicons.js';
import { type TextCatalog, textDrift } from '../../common/drift.js';
import { historyDrift } from '../../common/history/drift.js';
import { type StampRules, stampDrift } from '../../common/stamp-drift.js';
import { SESSION, sqlite } from '../helpers/engine.js';
import { misfitValue } from '../migrate/hazards.js';
import { UNSTAMPED } from '../triggers/audit.js';
import { wantedObjects } from '../triggers/index.js';
import { HARMS, neighbours } from '../triggers/neighbours.js';
import { foreignKeysOf } from '../triggers/object.js';
import { dropOwnTable, OWN_TABLES } from '../triggers/own-tables.js';
import { liveHistories, unseenUniques } from './history.js';
import { readCatalog } from './read.js';

const CASCADING_KEYS = `SELECT DISTINCT k."from" AS part, t.name AS child, k."table" AS parent FROM sqlite_master t, pragma_foreign_key_list(t.name) k
  WHERE t.type = 'table' AND t.name NOT GLOB '_cf_*' AND k.on_delete = 'CASCADE'`;

/** Compares a database with what the tables want. */
export async function findDrift(query: Query, tables: TableModel[], formerTables: TableRef[]): Promise<Drift[]> {
  const catalog = await readCatalog(query);
  const wanted = wantedObjects(tables);
  const triggers = wanted.filter(({ id }) => id.kind === 'trigger');
  const drift = textDrift(sqlite, SQLITE_LEXICON, catalog, triggers, tables, formerTables);
  const inUse = catalog.triggers.some(({ ours, name }) => ours && !drift.some((found) => found.name === name));
  const repeated = (await firedTwice(query, tables)).filter(({ name }) => !drift.some((found) => found.name === name));

  const about = ({ id }: DbObject): Pick<Drift, 'table' | 'name'> => ({ table: undefined, name: id.name });
  const missing = wanted.filter(({ id }) => id.kind === 'table' && !catalog.findTable(id));
  const unused = wanted.length > 0 || inUse ? [] : OWN_TABLES.filter(({ id }) => catalog.findTable(id));
  return [
    ...missing.map(
      (own): Drift => ({ ...about(own), kind: 'missing', detail: 'the table does not exist', fix: own.create }),
    ),
    ...(unused.length === 0 && catalog.findTable({ table: SESSION }) ? await leftovers(query) : []),
    ...drift,
    ...repeated,
    ...(await stampDrift(query, tables, stampRules(query, catalog))),
    ...(await liveOrphans(query, sqlite, tables, foreignKeysOf, catalog.findTable)),
    ...(await undeclaredKeys(query, CASCADING_KEYS, tables, foreignKeysOf, catalog.findTable)),
    ...(await unseenUniques(query, tables)),
    ...(await historyDrift(liveHistories(query, catalog), tables, drift)),
    ...unused.map(
      (own): Drift => ({ ...about(own), kind: 'orphaned', detail: 'nothing uses it', fix: [dropOwnTable(own.id)] }),
    ),
  ];
}

/** The handwritten triggers that our second update of a row makes do harm: those that feed an index, or add rows unasked. */
export async function firedTwice(query: Query, tables: TableModel[]): Promise<(Drift & { feedsIndex: boolean })[]> {
  const found = [];
  for (const table of tables.filter(({ audit }) => audit?.settings.triggers || audit?.deletedAt)) {
    for (const { name, harm } of await query(`SELECT * FROM (${neighbours(table)}) WHERE harm IS NOT NULL`)) {
      const { detail, mend } = HARMS[harm as keyof typeof HARMS];
      const feedsIndex = harm !== 'addsRows';
      found.push({
        kind: 'repeated' as const,
        table,
        name: String(name),
        detail: `this handwritten trigger ${detail}`,
        mend: `${mend}, in a custom migration${feedsIndex ? ", and then 'rebuild' the index" : ''}.`,
        fix: [],
        feedsIndex,
      });
    }
  }
  return found;
}

async function leftovers(query: Query): Promise<Drift[]> {
  if ((await query(`SELECT 1 FROM ${SESSION}`)).length === 0) return [];
  const detail = 'a writer committed an entry, which now holds for everyone';
  return [{ table: undefined, name: SESSION, kind: 'altered', detail, fix: [`DELETE FROM ${SESSION};`] }];
}

function stampRules(query: Query, catalog: TextCatalog): StampRules {
  return {
    syntax: sqlite,
    columnsOf: (table) => catalog.findTable(table)?.columns,
    kindOf: () => 'any',
    isAlike: (found, _, { audit }) => found === UNSTAMPED && Boolean(audit?.settings.triggers),
    setsDefaults: false,
    misfit: (_, column, format) => misfitValue(sqlite.quoteName(column), format),
    async wrongClock(live, format) {
      // An integer column turns the text that strftime('%s') gives into a number.
      const value = /int/i.test(live.type) ? `iif(v = CAST(v AS integer), CAST(v AS integer), v)` : 'v';
      const sample = `SELECT ${value} AS sample FROM (SELECT ${live.default} AS v)`;
      if ((await query(`SELECT 1 FROM (${sample}) WHERE ${misfitValue('sample', format)}`)).length === 0)
        return undefined;
      return {
        detail: `its default ${live.default} gives values in another format than the column's`,
        mend: 'Have every insert give the column a value, and waive this finding. Changing the default would rebuild the table.',
      };
    },
  };
}
