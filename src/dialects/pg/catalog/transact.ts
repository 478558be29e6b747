import { sql } from 'drizzle-orm';
import type { Transactor } from '../../../features/session.js';
import type { Query } from '../../../model/drift.js';
import { type Executor, rowsOf } from '../../../model/drizzle-database.js';

/** Runs plain SQL in one transaction. */
export function transact<T>(db: object, work: (query: Query) => Promise<T>, readOnly: boolean): Promise<T> {
  return (db as Transactor<Executor>).transaction(async (tx) => {
    if (readOnly) await tx.execute(sql`SET TRANSACTION READ ONLY`);
    return work(async (statement) => rowsOf(await tx.execute(sql.raw(statement))));
  });
}
