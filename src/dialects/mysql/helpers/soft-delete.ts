import type { SQL } from 'drizzle-orm';
import type { MySqlTable, SubqueryWithSelection } from 'drizzle-orm/mysql-core';
import { Counted } from '../../../features/counted.js';
import type { Transactor } from '../../../features/session.js';
import { liveRows } from '../../../features/soft-delete/live.js';
import { type Marker, markStatement } from '../../../features/soft-delete/mark.js';
import { type PurgeOptions, purgeRows } from '../../../features/soft-delete/purge.js';
import { unaliased } from '../../../features/soft-delete/table.js';
import type { SoftDeletable } from '../../../features/soft-delete/types.js';
import type { Executor, Write, Writer } from '../../../model/drizzle-database.js';
import { mysql } from './engine.js';
import { keyCatalog } from './key-catalog.js';
import { affectedBy, withVariable } from './session.js';

/** Soft-deletes the live rows that match `where`, and gives their number. Their children follow, uncounted. */
export function softDelete<T extends MySqlTable>(
  db: Executor,
  table: SoftDeletable<T>,
  where: SQL | undefined,
): Counted {
  return mark('softDelete()', db, table, where);
}

/** Brings back the deleted rows that match `where`, with exactly the rows that went with them, and gives their number. */
export function undelete<T extends MySqlTable>(db: Executor, table: SoftDeletable<T>, where: SQL | undefined): Counted {
  return mark('undelete()', db, table, where);
}

/** Really deletes soft-deleted rows, a batch to a transaction, and gives their number. It stops rather than take a live row. */
export function purge<T extends MySqlTable>(
  db: Transactor<Executor>,
  table: SoftDeletable<T>,
  options: PurgeOptions,
): Promise<number> {
  return purgeRows(db, table, options, keyCatalog, ({ condition, batchSize, mode }) => {
    const remove = (tx: object): Write => (tx as Writer).delete(table).where(condition).limit(batchSize);
    return withVariable(db, '@stamps_purge', mode, remove).then(affectedBy);
  });
}

/** A table without its deleted rows, for a select or a join. A left join keeps the rows that have no live partner. */
export function live<T extends MySqlTable>(
  table: SoftDeletable<T>,
): SubqueryWithSelection<T['_']['columns'], T['_']['name']> {
  return liveRows(table);
}

function mark(owner: Marker, db: object, table: MySqlTable, where: SQL | undefined): Counted {
  return new Counted(owner, () => markStatement(mysql, owner, db, unaliased(owner, table), where), affectedBy);
}
