import { type SQL, sql } from 'drizzle-orm';
import type { PgTable } from 'drizzle-orm/pg-core';
import { type Batcher, inBatch, type Queries, type Results, type Work } from '../../../features/batch.js';
import { type Actor, actorText, alone, isTransaction, type Transactor } from '../../../features/session.js';
import { touchStatement } from '../../../features/touch.js';
import { type Executor, rowsOf } from '../../../model/drizzle-database.js';
import { pg } from './engine.js';

/**
 * Runs `work` in a transaction whose writes are credited to `actor`. Write through the `tx` that it is given.
 * Calls nest: pass `tx` as `db`, and the outer actor is back afterwards.
 *
 * ```ts
 * await withActor(db, user.id, (tx) => tx.update(posts).set({ title }).where(eq(posts.id, id)));
 * // BEGIN; SELECT set_config('stamps.actor', $1, true); UPDATE …; COMMIT
 * ```
 */
export function withActor<Tx extends Executor, T>(
  db: Transactor<Tx>,
  actor: Actor,
  work: (tx: Tx) => T | PromiseLike<T>,
): Promise<T>;
/** Sends `queries` as one `db.batch`, credited to `actor`. It is for Neon over HTTP, which has no transactions. */
export function withActor<List extends Queries>(db: Batcher, actor: Actor, queries: List): Promise<Results<List>>;
export async function withActor(db: object, actor: Actor, work: Work): Promise<unknown> {
  return withLocalSetting(db, 'stamps.actor', actorText(actor), work);
}

/**
 * Runs `work` in a transaction whose updates leave stamps as they are, or as the statement gives them.
 * It is for backfills. It needs no privilege, takes no lock, and other connections go on stamping.
 *
 * ```ts
 * await withoutStamps(db, (tx) => tx.update(posts).set({ slug: sql`lower(${posts.title})` }));
 * // BEGIN; SELECT set_config('stamps.off', 'on', true); UPDATE …; COMMIT
 * ```
 */
export function withoutStamps<Tx extends Executor, T>(
  db: Transactor<Tx>,
  work: (tx: Tx) => T | PromiseLike<T>,
): Promise<T>;
/** Sends `queries` as one `db.batch` whose updates leave stamps alone. */
export function withoutStamps<List extends Queries>(db: Batcher, queries: List): Promise<Results<List>>;
export function withoutStamps(db: object, work: Work): Promise<unknown> {
  return withLocalSetting(db, 'stamps.off', 'on', work);
}

/** Runs `work` with a setting that ends when it does. */
export async function withLocalSetting(db: object, name: string, value: string, work: Work): Promise<unknown> {
  const assign = (to: unknown): SQL => sql`select set_config(${name}, ${to}, true)`;
  if (typeof work !== 'function') return inBatch(db, work, () => [[(db as Executor).execute(assign(value))], []]);

  // A setting ends with its transaction, after deferred triggers have seen it. A released savepoint leaves it set.
  const nested = isTransaction(db);
  return alone(db, () =>
    (db as Transactor<Executor>).transaction(async (tx) => {
      const [outer] = nested ? rowsOf(await tx.execute(sql`select current_setting(${name}, true) as value`)) : [];
      await tx.execute(assign(value));
      const result = await work(tx as never);
      if (nested) await tx.execute(assign(outer?.value ?? ''));
      return result;
    }),
  );
}

/**
 * Stamps the rows that match `where`, changes nothing else, and returns how many there were.
 *
 * ```ts
 * await touch(db, posts, eq(posts.id, id));
 * // UPDATE "posts" SET "updated_at" = … WHERE "posts"."id" = $1
 * ```
 */
export async function touch(db: Executor, table: PgTable, where: SQL | undefined): Promise<number> {
  const update = touchStatement(pg, db, table, where);
  const result = await db.execute(sql`with touched as (${update} returning 1) select count(*) from touched`);
  return Number(rowsOf(result)[0]?.count);
}
