import { type SQL, sql } from 'drizzle-orm';
import type { MySqlTable } from 'drizzle-orm/mysql-core';
import { type Actor, actorText, alone, type Transactor } from '../../../features/session.js';
import { touchStatement } from '../../../features/touch.js';
import { type Executor, rowsOf } from '../../../model/drizzle-database.js';
import { mysql } from './engine.js';

/**
 * Runs `work` in a transaction whose writes are credited to `actor`. Write through the `tx` that it is given.
 * Calls nest: pass `tx` as `db`, and the outer actor is back afterwards.
 *
 * ```ts
 * await withActor(db, user.id, (tx) => tx.update(posts).set({ title }));
 * // BEGIN; SET @stamps_actor = ?; UPDATE …; SET @stamps_actor = NULL; COMMIT
 * ```
 */
export async function withActor<Tx extends Executor, T>(
  db: Transactor<Tx>,
  actor: Actor,
  work: (tx: Tx) => T | PromiseLike<T>,
): Promise<T> {
  return withVariable(db, '@stamps_actor', actorText(actor), work);
}

/** Runs `work` in a transaction whose updates leave stamps as they are, or as the statement gives them. */
export function withoutStamps<Tx extends Executor, T>(
  db: Transactor<Tx>,
  work: (tx: Tx) => T | PromiseLike<T>,
): Promise<T> {
  return withVariable(db, '@stamps_off', 'on', work);
}

/** Stamps the rows that match `where`, changes nothing else, and returns how many there were. */
export async function touch(db: Executor, table: MySqlTable, where: SQL | undefined): Promise<number> {
  return affectedBy(await db.execute(touchStatement(mysql, db, table, where)));
}

/** How many rows a write reached. */
export function affectedBy(executed: unknown): number {
  const result = resultOf<Partial<Record<'affectedRows' | 'rowsAffected', number>>>(executed);
  return Number(result.affectedRows ?? result.rowsAffected);
}

/** The rows of what `execute` gave. */
export function rowsIn(executed: unknown): Record<string, unknown>[] {
  return rowsOf(resultOf(executed)) ?? [];
}

/** mysql2 gives a result together with the descriptions of its fields. Other drivers give it bare. */
function resultOf<Result>(executed: unknown): Result {
  const isPair =
    Array.isArray(executed) && executed.length === 2 && (executed[1] === undefined || Array.isArray(executed[1]));
  return isPair ? executed[0] : (executed as Result);
}

/** A variable belongs to the connection and outlives a rollback, so it is put back whatever happens. */
export function withVariable<Tx extends Executor, T>(
  db: Transactor<Tx>,
  name: string,
  value: string,
  work: (tx: Tx) => T | PromiseLike<T>,
): Promise<T> {
  const variable = sql.raw(name);
  return alone(db, () =>
    db.transaction(async (tx) => {
      const [outer] = rowsIn(await tx.execute(sql`select cast(${variable} as char) as value`));
      await tx.execute(sql`set ${variable} = ${value}`);
      try {
        return await work(tx);
      } finally {
        await tx.execute(sql`set ${variable} = ${outer?.value ?? null}`);
      }
    }),
  );
}
