import { type ColumnsSelection, type SQL, sql, type Table } from 'drizzle-orm';
import * as core from 'drizzle-orm/pg-core';
import { Counted, ones } from '../../../features/counted.js';
import type { HistoryEngine } from '../../../features/history/engine.js';
import { type HistoryTypes, historyHelpers } from '../../../features/history/helpers.js';
import { OWN_COLUMNS, rowIndexName } from '../../../features/history/settings.js';
import type { Executor } from '../../../model/drizzle-database.js';
import { placeOf } from '../../../model/table.js';
import { oneOf } from '../../../support/options.js';
import { adopting } from './adoption.js';
import type { Built, ValueBuilder } from './builder-types.js';
import { FIXED_SNAPSHOT } from './isolation.js';
import { quoteTable, quoteText } from './quote.js';
import { withActor } from './session.js';

/** PostgreSQL's types, for history. */
export interface RecordingTypes extends HistoryTypes {
  value: ValueBuilder<this['name'], this['data']>;
  built: Built<this['name'], this['data']>;
  subquery: core.SubqueryWithSelection<Extract<this['data'], ColumnsSelection>, this['name']>;
  table: core.PgTable;
  database: Executor;
  more: { historyTransaction: number };
}

const UNNUMBERED: Record<string, () => object> = {
  PgSmallSerial: () => core.smallint(),
  PgSerial: () => core.integer(),
  PgBigSerial53: () => core.bigint({ mode: 'number' }),
  PgBigSerial64: () => core.bigint({ mode: 'bigint' }),
};

const ROW_SECURITY = Symbol.for('drizzle:EnableRLS');

/** PostgreSQL, with what history asks of it. */
export const recording: HistoryEngine = {
  ...adopting,
  tablesIn: (schema) => (schema === undefined ? core.pgTable : core.pgSchema(schema).table),
  compositeKey: (table) => core.getTableConfig(table as core.PgTable).primaryKeys.flatMap(({ columns }) => columns),
  idColumn: (name) => core.bigserial(name, { mode: 'number' }).primaryKey(),
  textColumn: core.text,
  moreColumns: () => ({
    historyTransaction: core.bigint(OWN_COLUMNS.historyTransaction, { mode: 'number' }).notNull(),
  }),
  unnumbered: ({ columnType }) => UNNUMBERED[columnType]?.(),
  indexes(name, key, columns) {
    const { historyId, historyTransaction } = columns as Record<keyof typeof OWN_COLUMNS, core.ExtraConfigColumn>;
    return [
      core.index(rowIndexName(name)).on(...(key as [core.ExtraConfigColumn]), historyId.desc().nullsLast()),
      core.index(`${name}_feed`).on(historyTransaction),
    ];
  },
  finish: closeWithSource,
  forEach: oneOf('row', 'statement'),
  // The primary key cannot give these orders, so the planner never walks all of it in search of one row's versions.
  oldestFirst: 'asc nulls first',
  newestFirst: 'desc nulls last',
  concat: (first, second) => sql`${first} || ${second}`,
  insist,
  hidesRows: (table) => sql`row_security_active(${quoteTable(placeOf(table))}::text)`,
  hasFixedSnapshot: sql.raw(`(${FIXED_SNAPSHOT})`),
  counted: (owner, write) => new Counted(owner, () => write().returning(ones())),
  overriding: (insert) => (insert as { overridingSystemValue(): typeof insert }).overridingSystemValue(),
  withActor,
};

/** The helpers of row history. `HistoryHelpers` describes each. */
export const { asOf, eraseHistory, historyOf, pruneHistory, restoreVersion, versionsOf } =
  historyHelpers<RecordingTypes>(recording);

/** SQL has no way to raise an error, but a failed cast quotes its text. */
function insist(condition: SQL, message: string): SQL {
  return sql`(case when ${condition} then 'true' else ${sql.raw(quoteText(message))} end)::boolean`;
}

/** It is worked out when drizzle-kit asks, as a source's policies can name later tables. */
function closeWithSource(history: Table, source: Table): void {
  let asked = false;
  Object.defineProperty(history, ROW_SECURITY, {
    get() {
      const { enableRLS, policies } = core.getTableConfig(source as core.PgTable);
      return asked || enableRLS || policies.length > 0;
    },
    set(value) {
      asked = value;
    },
  });
}
