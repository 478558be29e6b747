import type { PgTable } from 'drizzle-orm/pg-core';
import { declareParent, type TouchParentOptions } from '../model/touch-parent.js';

/**
 * Makes every insert, update, move or delete of a child row stamp its parent. Call it in a schema file, after both
 * tables; there is nothing to export. The child's foreign key says which row is the parent.
 *
 * ```ts
 * touchParent(comments, posts);
 * // AFTER INSERT ON "comments" … FOR EACH STATEMENT: UPDATE "posts" SET "updated_at" = … WHERE "id" IN (…)
 * ```
 */
export function touchParent<Child extends PgTable, Parent extends PgTable>(
  child: Child,
  parent: Parent,
  options: TouchParentOptions<Child, Parent> = {},
): void {
  declareParent(child, parent, options);
}
