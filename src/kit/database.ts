import { sql } from 'drizzle-orm';
import type { Query } from '../model/dialect.js';
import { type Executor, rowsOf } from '../model/drizzle-internals.js';
import { messageOf, StampsError } from '../time/errors.js';

/** A Drizzle database or transaction, on any driver that has transactions. */
export interface Database {
  transaction<T>(work: (tx: Executor) => Promise<T>): Promise<T>;
}

/** Runs plain SQL in one transaction. What the database or its driver refuses becomes one of our errors. */
export async function inTransaction<T>(db: Database, work: (query: Query) => Promise<T>): Promise<T> {
  try {
    return await db.transaction((tx) => work(async (statement) => rowsOf(await tx.execute(sql.raw(statement)))));
  } catch (error) {
    if (error instanceof StampsError) throw error;
    // Drizzle wraps the driver's error in one that only repeats the query.
    const cause = error instanceof Error && error.cause ? error.cause : error;
    throw new StampsError(
      'DATABASE_ERROR',
      `The database failed: ${messageOf(cause)}. Check the credentials, the role's privileges and the SQL of your own triggers.`,
      { cause: error },
    );
  }
}
