import { type SQL, sql, type Table } from 'drizzle-orm';
import type { Write, Writer } from '../../model/drizzle-database.js';
import type { Engine } from '../../model/engine.js';
import { requireCondition } from '../touch.js';
import { deletionTime, softTable } from './table.js';

/** The helpers that change whether rows are deleted. */
export type Marker = 'softDelete()' | 'undelete()';

/** Their update. It reaches only the rows that it changes, and the triggers do the rest. */
export function markStatement(engine: Engine, owner: Marker, db: object, table: Table, where: SQL | undefined): Write {
  const { model, deletedAt } = softTable(owner, table);
  const [value, state] = owner === 'undelete()' ? ['null', 'not null'] : [deletionTime(engine, model), 'null'];
  return (db as Writer)
    .update(table)
    .set({ [model.audit.deletedAt.key]: sql.raw(value) })
    .where(sql`(${requireCondition(model, owner, where)}) and ${deletedAt} is ${sql.raw(state)}`);
}
