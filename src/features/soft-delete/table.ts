// A table with soft delete, as the triggers and the helpers see it.
import { type Column, getTableColumns, getTableName, is, Table } from 'drizzle-orm';
import { toSnakeCase } from 'drizzle-orm/casing';
import { declaredOnTable } from '../../model/declarations.js';
import { originalName, type SqlRenderer } from '../../model/drizzle-internals.js';
import type { Engine } from '../../model/engine.js';
import { invalidDeclaration } from '../../model/place.js';
import { type AuditModel, type ColumnModel, readTable, type TableModel } from '../../model/table.js';
import { StampsError, show } from '../../support/errors.js';

/** A table whose rows can be soft-deleted. */
export type SoftTable = TableModel & { audit: AuditModel & { deletedAt: ColumnModel } };

/** Whether a table has soft delete. */
export function isSoft(table: TableModel): table is SoftTable {
  return Boolean(table.audit?.deletedAt);
}

/** Whether a table refuses a real `DELETE` outside `purge()`. */
export function isProtected({ audit }: TableModel): boolean {
  return Boolean(audit?.settings.softDelete?.protect);
}

/** The helpers write columns through Drizzle, so names only serve to find them, by key or as `casing` would give them. */
const NAMING = {
  casing: { getColumnCasing: ({ name, keyAsName }: Column) => (keyAsName ? toSnakeCase(name) : name) },
} as unknown as SqlRenderer;

const known = new WeakMap<Table, { model: SoftTable; deletedAt: Column }>();

/** Reads the table that a helper was given, which may be an alias. `deletedAt` is under that alias. */
export function softTable(owner: string, table: Table): { model: SoftTable; deletedAt: Column } {
  if (!is(table, Table)) throw new StampsError('INVALID_OPTION', `${owner}: ${show(table)} is not a table. Pass one.`);
  const model = known.get(table)?.model ?? readTable(declaredOnTable(table)[0]?.table ?? table, NAMING);
  if (!isSoft(model)) {
    throw invalidDeclaration(
      model,
      `${owner} needs soft delete. Pass softDelete: true to auditColumns(), or import the file that passes it to adoptStamps().`,
    );
  }
  const found = { model, deletedAt: getTableColumns(table)[model.audit.deletedAt.key] as Column };
  known.set(table, found);
  return found;
}

/** Refuses an alias where Drizzle would write it as the name of a table. */
export function unaliased<T extends Table>(owner: string, table: T): T {
  if (!is(table, Table) || originalName(table) === getTableName(table)) return table;
  throw new StampsError(
    'INVALID_OPTION',
    `${owner}: ${getTableName(table)} is an alias. Pass ${originalName(table)} itself.`,
  );
}

/** The clock's reading in the format of a table's `deletedAt`. */
export function deletionTime(engine: Engine, { audit: { deletedAt, settings } }: SoftTable): string {
  return engine.nextStamp(undefined, { ...settings, instant: deletedAt.adopted ?? settings.instant });
}
