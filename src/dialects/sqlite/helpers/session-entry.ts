import { eq, type SQL, sql } from 'drizzle-orm';
import { sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { inBatch, type Queries, type Work } from '../../../features/batch.js';
import { alone, noTransactions, refuseOverlap } from '../../../features/session.js';
import { driverOf, isSynchronous } from '../../../model/drizzle-database.js';
import { StampsError, typeTag } from '../../../support/errors.js';
import { SESSION } from './engine.js';

/** A Drizzle database on any SQLite driver, or a transaction on one. */
export interface Database {
  run(query: SQL): unknown;
  all(query: SQL): unknown;
  transaction(work: never, config?: never): unknown;
}

/** The two Drizzle lines have no name in common for this. */
interface EntryBuilder {
  insert(table: object): { values(row: object): object };
  delete(table: object): { where(condition: SQL): object };
}

/** Runs `work` with an entry in the session table, and sees that nobody else ever finds it there. */
export function withEntry(db: Database, name: string, value: () => string, work: Work): unknown {
  return typeof work === 'function' ? aroundCallback(db, name, value, work) : aroundBatch(db, name, value, work);
}

/** D1 and libSQL roll back a batch that fails. A proxy's batch is whatever its author made it. */
async function aroundBatch(db: Database, name: string, value: () => string, queries: Queries): Promise<unknown> {
  refuseOverlap(db);
  // Built, as Drizzle 0.x cannot put raw SQL with parameters into a D1 batch.
  const entries = sqliteTable(SESSION, { name: text('name'), value: text('value') });
  const builder = db as unknown as EntryBuilder;
  const remove = (): object => builder.delete(entries).where(eq(entries.name, name));
  try {
    return await inBatch(db, queries, () => [
      [remove(), builder.insert(entries).values({ name, value: value() })],
      [remove()],
    ]);
  } catch (error) {
    if (driverOf(db) === 'SQLiteRemoteSession') await succeeds(remove);
    throw error;
  }
}

/**
 * The first statement takes the write lock. The entry is taken back after a failure too, as `work` may have committed it.
 * It may also have been rolled back, as by `OR ROLLBACK`, so an outer value is put only into an entry that is still there.
 */
function aroundCallback(db: Database, name: string, value: () => string, work: (tx: never) => unknown): unknown {
  const table = sql.raw(SESSION);
  const remove = sql`delete from ${table} where name = ${name}`;
  const take = sql`${remove} returning value`;
  const put = (): SQL => sql`insert into ${table} (name, value) values (${name}, ${value()})`;
  const restore = (taken: unknown): SQL => {
    // A proxy gives its rows as arrays.
    const [outer] = (taken as object[]).flatMap(Object.values);
    return outer !== undefined ? sql`update ${table} set value = ${outer} where name = ${name}` : remove;
  };
  const transaction = (body: (tx: Database) => unknown): unknown => db.transaction(body as never);

  if (isSynchronous(db)) {
    if (typeTag(work) === 'AsyncFunction') throw notSynchronous();
    return transaction((tx) => {
      const outer = tx.all(take);
      try {
        tx.run(put());
        const result = work(tx as never);
        if (typeof (result as PromiseLike<unknown> | undefined)?.then === 'function') throw notSynchronous();
        return result;
      } finally {
        tx.run(restore(outer));
      }
    });
  }

  return alone(db, async () =>
    transaction(async (tx) => {
      await refuseWithoutTransaction(db, tx);
      const outer = await tx.all(take);
      let result: unknown;
      try {
        await tx.run(put());
        result = await work(tx as never);
      } catch (error) {
        // The transaction may be closed by now, and the first error is the one to hear of.
        await succeeds(() => tx.run(restore(outer)));
        throw error;
      }
      await tx.run(restore(outer));
      return result;
    }),
  );
}

const trusted = new WeakSet<object>();

/** Some drivers commit without waiting for their callback, and a proxy may keep no connection. Only there does `begin` succeed. */
async function refuseWithoutTransaction(db: Database, tx: Database): Promise<void> {
  if (trusted.has(db) || driverOf(db).startsWith('LibSQL')) return;
  // After the commit, if the driver is about to send one.
  await tx.all(sql`select 1`);
  if (!(await succeeds(() => tx.run(sql`begin`)))) return void trusted.add(db);
  await succeeds(() => tx.run(sql`rollback`));
  throw noTransactions(db);
}

async function succeeds(step: () => unknown): Promise<boolean> {
  try {
    await step();
    return true;
  } catch {
    return false;
  }
}

function notSynchronous(): StampsError {
  return new StampsError(
    'INVALID_OPTION',
    'With a synchronous driver, the callback of withActor() or withoutStamps() must finish before it returns. Remove async, and end each query with .run(), .get() or .all(). What it writes after an await has no actor.',
  );
}
