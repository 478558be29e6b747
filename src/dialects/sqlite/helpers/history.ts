import { type ColumnsSelection, sql } from 'drizzle-orm';
import * as core from 'drizzle-orm/sqlite-core';
import { Counted, ones } from '../../../features/counted.js';
import type { HistoryEngine } from '../../../features/history/engine.js';
import { type HistoryTypes, historyHelpers } from '../../../features/history/helpers.js';
import { rowIndexName } from '../../../features/history/settings.js';
import type { HistoryOptions } from '../../../features/history/types.js';
import { oneOf } from '../../../support/options.js';
import { adopting } from './adoption.js';
import type { Built, ValueBuilder } from './builder-types.js';
import { withActor } from './session.js';
import type { Database } from './session-entry.js';

/** SQLite's types, for history. */
export interface RecordingTypes extends HistoryTypes {
  value: ValueBuilder<this['name'], this['data']>;
  built: Built<this['name'], this['data']>;
  subquery: core.SubqueryWithSelection<Extract<this['data'], ColumnsSelection>, this['name']>;
  table: core.SQLiteTable;
  database: Database;
  options: HistoryOptions & { forEach?: 'row' };
}

/** SQLite and libSQL, with what history asks of them. */
export const recording: HistoryEngine = {
  ...adopting,
  tablesIn: () => core.sqliteTable,
  compositeKey: (table) => core.getTableConfig(table as core.SQLiteTable).primaryKeys.flatMap(({ columns }) => columns),
  // Without AUTOINCREMENT, the id of an erased version could be given out again.
  idColumn: (name) => core.integer(name).primaryKey({ autoIncrement: true }),
  textColumn: core.text,
  indexes: (name, key) => [core.index(rowIndexName(name)).on(...(key as [core.SQLiteColumn]))],
  forEach: oneOf('row'),
  oldestFirst: 'asc',
  newestFirst: 'desc',
  concat: (first, second) => sql`${first} || ${second}`,
  // A bad JSON path is the one error that quotes any text.
  insist: (condition, message) => sql`json_extract('1', iif(${condition}, '$', ${message}))`,
  counted: (owner, write) => new Counted(owner, () => write().returning(ones())),
  withActor,
};

/** The helpers of row history. `HistoryHelpers` describes each. */
export const { asOf, eraseHistory, historyOf, pruneHistory, restoreVersion, versionsOf } =
  historyHelpers<RecordingTypes>(recording);
