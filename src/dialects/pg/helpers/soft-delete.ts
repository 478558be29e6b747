import { type SQL, sql } from 'drizzle-orm';
import { type PgTable, type SubqueryWithSelection, uniqueIndex } from 'drizzle-orm/pg-core';
import { Counted, ones } from '../../../features/counted.js';
import { liveIndex, liveRows } from '../../../features/soft-delete/live.js';
import { type Marker, markStatement } from '../../../features/soft-delete/mark.js';
import { countIn, type PurgeOptions, purgeRows } from '../../../features/soft-delete/purge.js';
import type { SoftDeletable } from '../../../features/soft-delete/types.js';
import type { Executor, Write, Writer } from '../../../model/drizzle-database.js';
import { pg } from './engine.js';
import { keyCatalog } from './key-catalog.js';
import { withLocalSetting } from './session.js';

/**
 * Soft-deletes the live rows that match `where`, and gives their number. Their children follow, uncounted.
 *
 * ```ts
 * await softDelete(db, posts, eq(posts.id, 7));
 * // UPDATE "posts" SET "deleted_at" = now() WHERE "id" = $1 AND "deleted_at" IS NULL
 * ```
 */
export function softDelete<T extends PgTable>(db: Executor, table: SoftDeletable<T>, where: SQL | undefined): Counted {
  return mark('softDelete()', db, table, where);
}

/** Brings back the deleted rows that match `where`, with exactly the rows that went with them, and gives their number. */
export function undelete<T extends PgTable>(db: Executor, table: SoftDeletable<T>, where: SQL | undefined): Counted {
  return mark('undelete()', db, table, where);
}

/**
 * Really deletes soft-deleted rows, a batch to a transaction, and gives their number. It stops rather than take a live row.
 *
 * ```ts
 * await purge(db, posts, { before: Temporal.Now.instant().subtract({ hours: 720 }) });
 * ```
 */
export function purge<T extends PgTable>(
  db: Executor,
  table: SoftDeletable<T>,
  options: PurgeOptions,
): Promise<number> {
  return purgeRows(db, table, options, keyCatalog, ({ condition, batchSize, mode }) => {
    // The condition stands twice, since a row may be undeleted meanwhile, and partitions share their ctids.
    const chosen = sql`ctid = any (array(select ctid from ${table} where ${condition} limit ${batchSize})) and ${condition}`;
    const remove = (on: object): Write => (on as Writer).delete(table).where(chosen).returning(ones());
    return countIn(db, remove, (work) => withLocalSetting(db, 'stamps.purge', mode, work));
  });
}

/**
 * A table without its deleted rows, for a select or a join. A left join keeps the rows that have no live partner.
 *
 * ```ts
 * await db.select().from(live(posts)).where(eq(posts.slug, 'a'));
 * // SELECT … FROM (SELECT * FROM "posts" WHERE "deleted_at" IS NULL) "posts" WHERE "posts"."slug" = $1
 * ```
 */
export function live<T extends PgTable>(
  table: SoftDeletable<T>,
): SubqueryWithSelection<T['_']['columns'], T['_']['name']> {
  return liveRows(table);
}

/**
 * A unique index that deleted rows do not count in.
 *
 * ```ts
 * uniqueLive('posts_slug').on(t.slug)
 * // CREATE UNIQUE INDEX "posts_slug" ON "posts" ("slug") WHERE "deleted_at" IS NULL
 * ```
 */
export function uniqueLive(name: string): Pick<ReturnType<typeof uniqueIndex>, 'on'> {
  return { on: (...parts) => liveIndex(uniqueIndex(name).on(...parts), parts) };
}

function mark(owner: Marker, db: object, table: PgTable, where: SQL | undefined): Counted {
  return new Counted(owner, () => markStatement(pg, owner, db, table, where).returning(ones()));
}
