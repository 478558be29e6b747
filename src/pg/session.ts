import { type SQL, sql } from 'drizzle-orm';
import { type Executor, rowsOf } from '../model/drizzle-internals.js';
import { StampsError, show } from '../time/errors.js';

/** Who is writing. `null` says that nobody is. */
export type Actor = string | number | bigint | null;

/** A Drizzle database, or a transaction on one. */
interface Transactor<Tx> {
  transaction<T>(work: (tx: Tx) => Promise<T>): Promise<T>;
}

// Transactions in which one of our callbacks is running. They have one connection, and so one set of settings.
const occupied = new WeakSet<object>();

/**
 * Runs `work` in a transaction whose writes are credited to `actor`. Write through the `tx` that it is given.
 * Calls nest: pass `tx` as `db`, and the outer actor is back afterwards.
 *
 * ```ts
 * await withActor(db, user.id, (tx) => tx.update(posts).set({ title }).where(eq(posts.id, id)));
 * // BEGIN; SELECT set_config('stamps.actor', $1, true); UPDATE …; COMMIT
 * ```
 */
export async function withActor<Tx extends Executor, T>(
  db: Transactor<Tx>,
  actor: Actor,
  work: (tx: Tx) => T | PromiseLike<T>,
): Promise<T> {
  const valid =
    typeof actor === 'string' ? /^[^\0]+$/.test(actor) : typeof actor === 'bigint' || Number.isSafeInteger(actor);
  if (valid || actor === null) return withLocalSetting(db, 'stamps.actor', String(actor ?? ''), work);
  throw new StampsError(
    'INVALID_ACTOR',
    `withActor(): the actor is ${show(actor)}. Pass a non-empty string, an integer, or null for nobody.`,
  );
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
): Promise<T> {
  return withLocalSetting(db, 'stamps.off', 'on', work);
}

async function withLocalSetting<Tx extends Executor, T>(
  db: Transactor<Tx>,
  name: string,
  value: string,
  work: (tx: Tx) => T | PromiseLike<T>,
): Promise<T> {
  const assign = (to: unknown): SQL => sql`select set_config(${name}, ${to}, true)`;
  if (!('rollback' in db)) {
    // The setting ends with the transaction, after deferred triggers have seen it.
    return db.transaction(async (tx) => {
      await tx.execute(assign(value));
      return work(tx);
    });
  }

  if (occupied.has(db)) {
    throw new StampsError(
      'OVERLAPPING_CALLS',
      'withActor() or withoutStamps() is already running on this transaction, and their writes would mix. Await one call before the next, or nest it on the inner tx.',
    );
  }
  occupied.add(db);
  try {
    // Rolling back to the savepoint restores the setting. Releasing it does not.
    return await db.transaction(async (tx) => {
      const [outer] = rowsOf(await tx.execute(sql`select current_setting(${name}, true) as value`));
      await tx.execute(assign(value));
      const result = await work(tx);
      await tx.execute(assign(outer?.value ?? ''));
      return result;
    });
  } finally {
    occupied.delete(db);
  }
}
