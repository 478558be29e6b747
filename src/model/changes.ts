import type { Statement } from '../sql/statements.js';
import { type TableRef, tableKey } from './place.js';

/** What a statement does, as far as it can affect our objects or columns. */
export type Change =
  | { type: 'renameSchema'; from: string | undefined; to: string | undefined }
  | { type: 'dropSchema'; schema: string | undefined }
  /** A trigger or a function. Only PostgreSQL names a trigger's table. */
  | { type: 'dropObject'; name: string; table?: TableRef | undefined }
  /** No trigger that names the table may exist meanwhile, not even on another table. */
  | { type: 'rebuildTable'; table: TableRef }
  | { type: 'renameTable'; table: TableRef; to: TableRef }
  | { type: 'createTable' | 'createVirtualTable' | 'dropTable'; table: TableRef }
  | { type: 'renameColumn' | 'retypeColumn'; table: TableRef; column: string; to: string }
  | { type: 'addColumn' | 'dropColumn' | 'requireColumn'; table: TableRef; column: string };

/** A {@link Change}, and the statement that makes it. */
export type SchemaChange = Change & { statement: Statement };

/** The name that a column had before `changes`. */
export function nameBefore(changes: Change[], now: { table: TableRef; column: string }): [TableRef, string] {
  let { table, column } = now;
  const same = (other: TableRef): boolean => other.schema === table.schema && other.table === table.table;
  for (const change of changes.toReversed()) {
    if (change.type === 'renameSchema' && change.to === table.schema) table = { ...table, schema: change.from };
    else if (change.type === 'renameTable' && same(change.to)) table = change.table;
    else if (change.type === 'renameColumn' && change.to === column && same(change.table)) column = change.column;
  }
  return [table, column];
}

/** Where a table is after `changes`, unless they drop it. */
export function placeAfter(changes: Change[], start: TableRef): TableRef | undefined {
  let table = start;
  for (const change of changes) {
    const isOwn = 'table' in change && change.table && tableKey(change.table) === tableKey(table);
    if (change.type === 'dropSchema' ? change.schema === table.schema : change.type === 'dropTable' && isOwn)
      return undefined;
    if (change.type === 'renameSchema' && change.from === table.schema) table = { ...table, schema: change.to };
    if (change.type === 'renameTable' && isOwn) table = change.to;
  }
  return table;
}

/** What drizzle-kit puts in front of the name of a SQLite table's copy. */
export const COPY_PREFIX = '__new_';

/** Leaves out the drop and the rename of each rebuild, after which a SQLite table is still the same table. */
export function withoutRebuilds(changes: SchemaChange[]): SchemaChange[] {
  const isSwap = (change: Change): boolean =>
    change.type === 'renameTable' && change.table.table.startsWith(COPY_PREFIX);
  const rebuilt = changes.flatMap((change) => (isSwap(change) && change.type === 'renameTable' ? change.to.table : []));
  return changes.filter(
    (change) => !isSwap(change) && !(change.type === 'dropTable' && rebuilt.includes(change.table.table)),
  );
}
