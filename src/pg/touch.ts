import { type SQL, sql } from 'drizzle-orm';
import type { PgTable } from 'drizzle-orm/pg-core';
import { type Executor, rowsOf } from '../model/drizzle-internals.js';
import { tableToTouch } from '../model/session.js';
import { stampAssignments } from '../model/stamp-values.js';
import { pg } from './kit.js';

/**
 * Stamps the rows that match `where`, changes nothing else, and returns how many there were.
 *
 * ```ts
 * await touch(db, posts, eq(posts.id, id));
 * // UPDATE "posts" SET "updated_at" = … WHERE "posts"."id" = $1
 * ```
 */
export async function touch(db: Executor, table: PgTable, where: SQL | undefined): Promise<number> {
  const model = tableToTouch(db, table, where);
  // Not db.update(), which would also run the $onUpdate hooks of the table's other columns.
  const assignments = sql.raw(stampAssignments(pg, model.audit, pg.quoteName(model.table)).join(', '));
  const result = await db.execute(
    sql`with touched as (update ${table} set ${assignments} where ${where} returning 1) select count(*) from touched`,
  );
  return Number(rowsOf(result)[0]?.count);
}
