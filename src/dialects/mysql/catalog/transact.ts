import { sql } from 'drizzle-orm';
import type { Transactor } from '../../../features/session.js';
import type { Query } from '../../../model/drift.js';
import type { Executor } from '../../../model/drizzle-database.js';
import { rowsIn } from '../helpers/session.js';

/** Runs plain SQL. DDL commits by itself here, so a transaction only keeps a pool's statements and locks together. */
export function transact<T>(db: object, work: (query: Query) => Promise<T>): Promise<T> {
  const on = (executor: Executor): Promise<T> =>
    work(async (statement) => rowsIn(await executor.execute(sql.raw(statement))));
  const isPool = 'getConnection' in Object(Reflect.get(db, '$client'));
  return isPool ? (db as Transactor<Executor>).transaction(on) : on(db as Executor);
}
