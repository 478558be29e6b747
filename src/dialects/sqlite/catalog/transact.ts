import { sql } from 'drizzle-orm';
import type { Transactor } from '../../../features/session.js';
import type { Query } from '../../../model/drift.js';
import { isSynchronous } from '../../../model/drizzle-database.js';
import type { Database } from '../helpers/session-entry.js';

/** Runs plain SQL, in one transaction unless it only reads. */
export async function transact<T>(db: object, work: (query: Query) => Promise<T>, readOnly: boolean): Promise<T> {
  const queryOn =
    (on: Database): Query =>
    async (statement) => {
      if (statement.startsWith('SELECT')) return (await on.all(sql.raw(statement))) as Record<string, unknown>[];
      await on.run(sql.raw(statement));
      return [];
    };
  const query = queryOn(db as Database);
  if (readOnly) return work(query);
  if (!isSynchronous(db)) return (db as Transactor<Database>).transaction((tx) => work(queryOn(tx)));

  // A synchronous driver's own transactions cannot wait for a promise.
  await query('SAVEPOINT stamps');
  try {
    return await work(query);
  } catch (error) {
    await query('ROLLBACK TO stamps');
    throw error;
  } finally {
    await query('RELEASE stamps');
  }
}
