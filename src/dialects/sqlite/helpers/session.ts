import { type SQL, sql } from 'drizzle-orm';
import type { SQLiteTable } from 'drizzle-orm/sqlite-core';
import type { Batcher, Queries, Results, Work } from '../../../features/batch.js';
import { type Actor, actorText } from '../../../features/session.js';
import type { Outcome } from '../../../features/steps.js';
import { touchStatement } from '../../../features/touch.js';
import { isSynchronous } from '../../../model/drizzle-database.js';
import { sqlite } from './engine.js';
import { type Database, withEntry } from './session-entry.js';

/** The `tx` of a database. */
export type TransactionOf<Db extends Database> = Db['transaction'] extends (work: (tx: infer Tx) => never) => unknown
  ? Tx
  : never;

/**
 * Runs `work` in a transaction whose writes are credited to `actor`. Calls nest: pass `tx` as `db`.
 * With a synchronous driver, `work` and the result are synchronous too.
 *
 * ```ts
 * withActor(db, user.id, (tx) => tx.update(posts).set({ title }).run());
 * // BEGIN; INSERT INTO stamps_session VALUES ('actor', ?); UPDATE …; DELETE FROM stamps_session …; COMMIT
 * ```
 */
export function withActor<Db extends Database, T>(
  db: Db,
  actor: Actor,
  work: (tx: TransactionOf<Db>) => T,
): Outcome<Db, T>;
/** Sends `queries` as one `db.batch`, credited to `actor`. D1 has no other kind of transaction. */
export function withActor<List extends Queries>(db: Batcher, actor: Actor, queries: List): Promise<Results<List>>;
export function withActor(db: object, actor: Actor, work: Work): unknown {
  return withEntry(db as Database, 'actor', () => actorText(actor), work);
}

/** Runs `work` in a transaction whose updates leave stamps as they are, or as the statement gives them. */
export function withoutStamps<Db extends Database, T>(db: Db, work: (tx: TransactionOf<Db>) => T): Outcome<Db, T>;
/** Sends `queries` as one `db.batch` whose updates leave stamps alone. */
export function withoutStamps<List extends Queries>(db: Batcher, queries: List): Promise<Results<List>>;
export function withoutStamps(db: object, work: Work): unknown {
  return withEntry(db as Database, 'off', () => 'on', work);
}

/** Stamps the rows that match `where`, changes nothing else, and returns how many there were. */
export function touch<Db extends Database>(db: Db, table: SQLiteTable, where: SQL | undefined): Outcome<Db, number> {
  const update = (): unknown => db.all(sql`${touchStatement(sqlite, db, table, where)} returning 1`);
  const count = (rows: unknown): number => (rows as unknown[]).length;
  return (isSynchronous(db) ? count(update()) : Promise.resolve().then(update).then(count)) as Outcome<Db, number>;
}
