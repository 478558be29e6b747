// What withActor() and withoutStamps() check in every dialect.
import { driverOf, primaryOf } from '../model/drizzle-database.js';
import { StampsError, show } from '../support/errors.js';
import { batcherOf } from './batch.js';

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
