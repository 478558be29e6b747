import { type SQL, sql } from 'drizzle-orm';
import { type SQLiteTable, type SubqueryWithSelection, uniqueIndex } from 'drizzle-orm/sqlite-core';
import type { Work } from '../../../features/batch.js';
import { Counted, ones } from '../../../features/counted.js';
import { liveIndex, liveRows } from '../../../features/soft-delete/live.js';
import { type Marker, markStatement } from '../../../features/soft-delete/mark.js';
import { countIn, type PurgeOptions, purgeRows } from '../../../features/soft-delete/purge.js';
import { softTable, unaliased } from '../../../features/soft-delete/table.js';
import type { SoftDeletable } from '../../../features/soft-delete/types.js';
import type { Outcome } from '../../../features/steps.js';
import { run, step } from '../../../features/steps.js';
import { isSynchronous, type Write, type Writer } from '../../../model/drizzle-database.js';
import { sqlite } from './engine.js';
import { keyCatalog } from './key-catalog.js';
import { rowKeyOf } from './row-key.js';
import { type Database, withEntry } from './session-entry.js';

/** A number from a synchronous driver, and a write to await from the others. */
export type Marked<Db extends Database> = ReturnType<Db['run']> extends PromiseLike<unknown> ? Counted : number;

/** Soft-deletes the live rows that match `where`, and gives their number. Their children follow, uncounted. */
export function softDelete<Db extends Database, T extends SQLiteTable>(
  db: Db,
  table: SoftDeletable<T>,
  where: SQL | undefined,
): Marked<Db> {
  return mark('softDelete()', db, table, where);
}

/** Brings back the deleted rows that match `where`, with exactly the rows that went with them, and gives their number. */
export function undelete<Db extends Database, T extends SQLiteTable>(
  db: Db,
  table: SoftDeletable<T>,
  where: SQL | undefined,
): Marked<Db> {
  return mark('undelete()', db, table, where);
}

/** Really deletes soft-deleted rows, a batch to a transaction, and gives their number. It stops rather than take a live row. */
export function purge<Db extends Database, T extends SQLiteTable>(
  db: Db,
  table: SoftDeletable<T>,
  options: PurgeOptions,
): Outcome<Db, number> {
  return purgeRows(db, table, options, keyCatalog, ({ condition, batchSize, mode }) => {
    const columns = rowKeyOf(softTable('purge()', table).model).map(({ source }) => source);
    const key = columns.length > 0 ? sql.join(columns, sql`, `) : sql`_rowid_`;
    // Most builds of SQLite have no DELETE … LIMIT.
    const chosen = sql`(${key}) in (select ${key} from ${table} where ${condition} limit ${batchSize})`;
    const remove = (on: object): Write => (on as Writer).delete(table).where(chosen).returning(ones());
    const within = (work: Work): unknown => withEntry(db, 'purge', () => mode, work);
    return isSynchronous(db) ? (within((tx) => remove(tx).all().length) as number) : countIn(db, remove, within);
  });
}

/** A table without its deleted rows, for a select or a join. A left join keeps the rows that have no live partner. */
export function live<T extends SQLiteTable>(
  table: SoftDeletable<T>,
): SubqueryWithSelection<T['_']['columns'], T['_']['name']> {
  return liveRows(table);
}

/** A unique index that deleted rows do not count in: `uniqueLive('posts_slug').on(t.slug)`. */
export function uniqueLive(name: string): Pick<ReturnType<typeof uniqueIndex>, 'on'> {
  return { on: (...parts) => liveIndex(uniqueIndex(name).on(...parts), parts) };
}

function mark<Db extends Database>(owner: Marker, db: Db, table: SQLiteTable, where: SQL | undefined): Marked<Db> {
  const update = new Counted(owner, () =>
    markStatement(sqlite, owner, db, unaliased(owner, table), where).returning(ones()),
  );
  return (isSynchronous(db) ? run(owner, db, step(update)) : update) as Marked<Db>;
}
