import { is, SQL, sql } from 'drizzle-orm';
import type { PgTable } from 'drizzle-orm/pg-core';
import { type Executor, rendererOf, rowsOf } from '../model/drizzle-internals.js';
import { invalidDeclaration, isStampable, readTable, tableLabel } from '../model/table.js';
import { StampsError, show } from '../time/errors.js';
import { quoteName } from './quote.js';
import { stampAssignments } from './stamp-values.js';

/**
 * Stamps the rows that match `where`, changes nothing else, and returns how many there were.
 *
 * ```ts
 * await touch(db, posts, eq(posts.id, id));
 * // UPDATE "posts" SET "updated_at" = … WHERE "posts"."id" = $1
 * ```
 */
export async function touch(db: Executor, table: PgTable, where: SQL | undefined): Promise<number> {
  const model = readTable(table, rendererOf(db));
  if (!isStampable(model)) {
    throw invalidDeclaration(
      model,
      'touch() has nothing to stamp. Spread auditColumns() with updatedAt into the table.',
    );
  }
  // and() gives undefined when it has no conditions, which should not come to mean every row.
  if (!is(where, SQL)) {
    throw new StampsError(
      'INVALID_OPTION',
      `${tableLabel(model)}: touch() was given ${show(where)} as its condition. Pass one, or sql\`true\` for every row.`,
    );
  }
  // Not db.update(), which would also run the $onUpdate hooks of the table's other columns.
  const assignments = sql.raw(stampAssignments(model.audit, quoteName(model.table)).join(', '));
  const result = await db.execute(
    sql`with touched as (update ${table} set ${assignments} where ${where} returning 1) select count(*) from touched`,
  );
  return Number(rowsOf(result)[0]?.count);
}
