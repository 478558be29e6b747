// The foreign keys with ON DELETE CASCADE, along which deletions go.
import type { ForeignKey } from '../../model/drizzle-internals.js';
import { invalidDeclaration, tableKey, tableLabel } from '../../model/place.js';
import { type ColumnModel, columnOf, placeOf, type TableModel } from '../../model/table.js';
import { isSoft, type SoftTable } from './table.js';

/** One such key. */
export interface Link<Table extends TableModel = SoftTable> {
  child: Table;
  parent: Table;
  columns: ColumnModel[];
  references: ColumnModel[];
  /** Whether it also has `ON UPDATE CASCADE`. */
  followsKey: boolean;
}

/** The links of a schema, by table. */
export class Links {
  readonly #below = new Map<TableModel, Link<TableModel>[]>();
  readonly #above = new Map<TableModel, Link<TableModel>[]>();

  constructor(tables: TableModel[], keysOf: (table: TableModel) => ForeignKey[]) {
    if (!tables.some(isSoft)) return;
    const byKey = new Map(tables.map((table) => [tableKey(table), table]));
    for (const child of tables) {
      for (const key of keysOf(child).filter(({ onDelete }) => onDelete === 'cascade')) {
        const parent = byKey.get(tableKey(placeOf(key.foreignTable)));
        if (!parent) continue;
        const columns = key.columns.flatMap((column) => columnOf(child, column) ?? []);
        const references = key.foreignColumns.flatMap((column) => columnOf(parent, column) ?? []);
        const link = { child, parent, columns, references, followsKey: key.onUpdate === 'cascade' };
        this.#below.set(parent, [...this.realChildren(parent), link]);
        this.#above.set(child, [...this.realParents(child), link]);
      }
    }
  }

  /** Where a real `DELETE` of the table's rows goes on. */
  realChildren(table: TableModel): Link<TableModel>[] {
    return this.#below.get(table) ?? [];
  }

  /** Where a real `DELETE` comes from. */
  realParents(table: TableModel): Link<TableModel>[] {
    return this.#above.get(table) ?? [];
  }

  /** Where a soft delete goes on. */
  children(table: TableModel): Link[] {
    return this.realChildren(table).filter(isFollowed);
  }

  /** Where a soft delete comes from. */
  parents(table: TableModel): Link[] {
    return this.realParents(table).filter(isFollowed);
  }

  /** All that a real `DELETE` of the table's rows can reach, each once. */
  realReach(table: TableModel): TableModel[] {
    const reached = new Set(this.realChildren(table).map(({ child }) => child));
    for (const parent of reached) for (const { child } of this.realChildren(parent)) reached.add(child);
    return [...reached];
  }

  /** A table and all that its soft delete can reach, each once. */
  reach(table: SoftTable): SoftTable[] {
    const reached = new Set([table]);
    for (const parent of reached) for (const { child } of this.children(parent)) reached.add(child);
    return [...reached];
  }

  /** Refuses a circle of links, which only PostgreSQL's triggers can follow. */
  refuseCircles(table: SoftTable, reason: string, { selfReference }: { selfReference: boolean }): void {
    const link = this.parents(table).find(({ parent }) =>
      parent === table ? !selfReference : this.reach(table).includes(parent),
    );
    if (!link) return;
    throw invalidDeclaration(
      table,
      `soft delete would cascade in a circle through ${tableLabel(link.parent)}, and ${reason}. Give one key another onDelete, or pass softDelete: { cascade: false }.`,
    );
  }
}

function isFollowed(link: Link<TableModel>): link is Link {
  const { child, parent, columns } = link;
  // A row does not belong to whoever last wrote or deleted it.
  const isActor = columns.some(({ audit }) => audit?.role === 'updatedBy' || audit?.role === 'deletedBy');
  if (!isSoft(child) || !isSoft(parent) || child.audit.settings.softDelete?.cascade === false || isActor) return false;
  if (child.audit.deletedWithParent) return true;
  const add = child.audit.settings.adopted
    ? 'Add a boolean column deletedWithParent'
    : 'Remove deletedWithParent: false';
  throw invalidDeclaration(
    child,
    `an exact undelete must know which rows were deleted with their row of ${tableLabel(parent)}. ${add}, or pass softDelete: { cascade: false } to leave them live.`,
  );
}
