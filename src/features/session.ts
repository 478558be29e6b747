// What withActor(), withoutStamps() and touch() check in every dialect.

import { is, SQL, sql, type Table } from 'drizzle-orm';
import type { BatchItem } from 'drizzle-orm/batch';
import { driverOf, originalName, rendererOf } from '../model/drizzle-internals.js';
import type { Engine } from '../model/engine.js';
import { invalidDeclaration, type TableRef, tableLabel } from '../model/place.js';
import { qualify } from '../model/syntax.js';
import { isStampable, readTable } from '../model/table.js';
import { StampsError, show } from '../support/errors.js';
import { stampAssignments } from './audit/stamp-values.js';
import { type Counted, isCounted } from './counted.js';

/** Who is writing. `null` says that nobody is. */
export type Actor = string | number | bigint | null;

/** A Drizzle database, or a transaction on one. */
export interface Transactor<Tx> {
  transaction<T>(work: (tx: Tx) => Promise<T>): Promise<T>;
}

/** An actor as the text that the database is given. Nobody is the empty text. */
export function actorText(actor: Actor): string {
  const valid =
    typeof actor === 'string' ? /^[^\0]+$/.test(actor) : typeof actor === 'bigint' || Number.isSafeInteger(actor);
  if (valid || actor === null) return String(actor ?? '');
  throw new StampsError(
    'INVALID_ACTOR',
    `withActor(): the actor is ${show(actor)}. Pass a non-empty string, an integer, or null for nobody.`,
  );
}

/** Whether `db` is a transaction. Drizzle's classes for them have other names on each line. */
export function isTransaction(db: object): boolean {
  return 'rollback' in db;
}

/** What `db.batch` takes, and our own writes. */
export type Queries = readonly [] | readonly (BatchItem | Counted)[];

/** What `db.batch` gives. */
export type Results<List extends Queries> = {
  [Key in keyof List]: List[Key] extends { _: { result: infer Result } } ? Result : never;
};

/** A callback, or a list of queries. */
export type Work = ((tx: never) => unknown) | Queries;

/** A Drizzle database that has `batch`: D1, libSQL, or Neon over HTTP. */
export interface Batcher {
  batch(queries: never): unknown;
}

/** What takes a database's batches, if anything does. `withReplicas()` of Drizzle 0.x passes none on. */
export function batcherOf(db: object): Batcher | undefined {
  return [db, primaryOf(db)].find((one): one is Batcher => 'batch' in one);
}

/** The database behind `withReplicas()` that takes the writes, or else the one given. */
export function primaryOf(db: object): object {
  return Reflect.get(db, '$primary') ?? db;
}

/** Sends `queries` as one batch, between statements of ours, and returns their results alone. */
export async function inBatch(
  db: object,
  queries: readonly unknown[],
  around: () => [object[], object[]],
): Promise<unknown[]> {
  const batcher = batcherOf(db);
  if (!batcher) {
    throw new StampsError(
      'INVALID_OPTION',
      'This driver or transaction has no batch(), so pass a callback in place of the list.',
    );
  }
  const built = Array.from(queries ?? [], (query) => (isCounted(query) ? query.build() : query));
  if (!Array.isArray(queries) || !built.every((query) => '_prepare' in Object(query))) {
    throw new StampsError(
      'INVALID_OPTION',
      'Pass a callback, or a list of queries that have not run yet: without await, .run() or .execute(). Any that has was written outside the list.',
    );
  }
  const [before, after] = around();
  const results = (await batcher.batch([...before, ...built, ...after] as never)) as unknown[];
  return queries.map((query, index) => {
    const result = results[before.length + index];
    return isCounted(query) ? query.count(result) : result;
  });
}

/** The error for a callback on a driver that cannot keep a transaction open around it. */
export function noTransactions(db: object): StampsError {
  const mend = batcherOf(db)
    ? 'Pass a list of queries in place of the callback: withActor(db, id, [query, …])'
    : 'Use a driver that does';
  return new StampsError(
    'NO_TRANSACTIONS',
    `This driver keeps no transaction open around withActor(), withoutStamps() or purge(), so nothing was written. ${mend}.`,
  );
}

/** The drivers whose `transaction()` only throws. */
const WITHOUT_TRANSACTIONS = /^(SQLiteD1|NeonHttp|PgRemote|MySqlRemote|XataHttp)Session$/;

const occupied = new WeakSet<object>();

/** Runs a transaction's `work`, unless other work is still running on the same connection: that has only one set of settings. */
export async function alone<T>(connection: object, work: () => Promise<T>): Promise<T> {
  const driver = driverOf(primaryOf(connection));
  if (WITHOUT_TRANSACTIONS.test(driver)) throw noTransactions(connection);
  // Pools give each transaction its own connection, and PGlite makes them wait. A bare client or a proxy does neither.
  const client: object = Reflect.get(connection, '$client') ?? {};
  const isSingle = 'connectionParameters' in client || 'beginTransaction' in client || driver === 'SQLiteRemoteSession';
  if (!isTransaction(connection) && !isSingle) return work();

  refuseOverlap(connection);
  occupied.add(connection);
  try {
    return await work();
  } finally {
    occupied.delete(connection);
  }
}

/** Refuses a call while a callback is running on the same connection. */
export function refuseOverlap(connection: object): void {
  if (!occupied.has(connection)) return;
  throw new StampsError(
    'OVERLAPPING_CALLS',
    'withActor() or withoutStamps() is already running on this transaction or connection, and their writes would mix. Await one call before the next, nest it on the inner tx, or use a pool.',
  );
}

/** The statement of `touch()`. Not `db.update()`, which would also run the hooks of the table's other columns. */
export function touchStatement(engine: Engine, db: object, table: Table, where: SQL | undefined): SQL {
  const model = readTable(table, rendererOf(db));
  if (!isStampable(model)) {
    throw invalidDeclaration(
      model,
      'touch() has nothing to stamp. Spread auditColumns() with updatedAt into the table, or import the file that calls adoptStamps() for it.',
    );
  }
  const condition = requireCondition(model, 'touch()', where);
  const [name, row] = [originalName(table), engine.quoteName(model.table)];
  const target = qualify(engine, model.schema, name) + (name === model.table ? '' : ` as ${row}`);
  return sql`${sql.raw(`update ${target} set ${stampAssignments(engine, model.audit, row).join(', ')}`)} where ${condition}`;
}

/** `and()` gives `undefined` when it has no conditions, which must not come to mean every row. */
export function requireCondition(table: TableRef, owner: string, where: SQL | undefined): SQL {
  if (is(where, SQL)) return where;
  throw new StampsError(
    'INVALID_OPTION',
    `${tableLabel(table)}: ${owner} was given ${show(where)} as its condition. Pass one, or sql\`true\` for every row.`,
  );
}
