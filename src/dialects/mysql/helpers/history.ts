import { type Column, type ColumnsSelection, type SQL, sql } from 'drizzle-orm';
import * as core from 'drizzle-orm/mysql-core';
import { Counted } from '../../../features/counted.js';
import type { HistoryEngine } from '../../../features/history/engine.js';
import { type HistoryTypes, historyHelpers } from '../../../features/history/helpers.js';
import { rowIndexName } from '../../../features/history/settings.js';
import type { HistoryOptions } from '../../../features/history/types.js';
import type { Transactor } from '../../../features/session.js';
import { run, type Steps, step } from '../../../features/steps.js';
import type { Executor } from '../../../model/drizzle-database.js';
import { oneOf } from '../../../support/options.js';
import { adopting } from './adoption.js';
import type { Built, ValueBuilder } from './builder-types.js';
import { isZoned } from './clock.js';
import { affectedBy, withActor } from './session.js';

/** MySQL's types, for history. */
export interface RecordingTypes extends HistoryTypes {
  value: ValueBuilder<this['name'], this['data']>;
  built: Built<this['name'], this['data']>;
  subquery: core.SubqueryWithSelection<Extract<this['data'], ColumnsSelection>, this['name']>;
  table: core.MySqlTable;
  database: Executor;
  options: HistoryOptions & { forEach?: 'row' };
}

/** MySQL and MariaDB, with what history asks of them. */
export const recording: HistoryEngine = {
  ...adopting,
  tablesIn: (schema) => (schema === undefined ? core.mysqlTable : core.mysqlSchema(schema).table),
  compositeKey: (table) => core.getTableConfig(table as core.MySqlTable).primaryKeys.flatMap(({ columns }) => columns),
  idColumn: (name) => core.bigint(name, { mode: 'number' }).autoincrement().primaryKey(),
  textColumn: core.text,
  unnumbered: ({ columnType }) =>
    columnType === 'MySqlSerial' ? core.bigint({ mode: 'number', unsigned: true }) : undefined,
  indexes: (name, key, { historyId }) => [
    core.index(rowIndexName(name)).on(...([...key, historyId] as [core.MySqlColumn])),
  ],
  forEach: oneOf('row'),
  oldestFirst: 'asc',
  newestFirst: 'desc',
  concat: (first, second) => sql`concat(${first}, ${second})`,
  // Outside a routine, no error carries a text of ours. This one says that a subquery has more than one row.
  insist: (condition) => sql`(select 1 union all select 1 from dual where not (${condition}))`,
  latest: (select) => select.for('update'),
  counted: (owner, write) => new Counted(owner, write, affectedBy),
  holding,
  alteredByHolding,
  withActor,
};

/** The helpers of row history. `HistoryHelpers` describes each. */
export const { asOf, eraseHistory, historyOf, pruneHistory, restoreVersion, versionsOf } =
  historyHelpers<RecordingTypes>(recording);

/** Variables belong to a connection, hence the transaction. */
function holding<T>(db: object, values: SQL[], work: (db: object, held: SQL[]) => Steps<T>): Steps<T> {
  const variables = values.map((_, index) => sql.raw(`@stamps_value_${index}`));
  const assign = (to: SQL[]): SQL =>
    sql`set ${sql.join(
      variables.map((variable, index) => sql`${variable} = ${to[index] ?? null}`),
      sql`, `,
    )}`;
  return step(
    (db as Transactor<Executor>).transaction(async (tx) => {
      try {
        await tx.execute(assign(values));
        return await run<Promise<T>>('restoreVersion()', tx, work(tx, variables));
      } finally {
        await tx.execute(assign([]));
      }
    }),
  );
}

/** A variable holds times and JSON as text. */
function alteredByHolding(column: Column): [SQL, string] | undefined {
  const text = sql`cast(${column} as char)`;
  if (isZoned(column)) {
    const mend = "its time occurs twice in this session's zone. Restore with time_zone = '+00:00'";
    // MariaDB gives a double for text, whose last digits can differ.
    return [sql`abs(unix_timestamp(${column}) - unix_timestamp(${text})) > 1`, mend];
  }
  if (column.getSQLType() !== 'json') return undefined;
  const mend = 'its JSON holds a value that only SQL can make, such as a long decimal. Copy this version in SQL';
  return [sql`json_extract(${column}, '$') <> json_extract(${text}, '$')`, mend];
}
