import { type Column, getTableColumns, getTableName, type Table } from 'drizzle-orm';
import { StampsError } from '../time/errors.js';
import type { AuditRole, AuditSettings } from './audit-options.js';
import { type ColumnDeclarations, declaredOnColumn, declaredOnTable, type TableDeclaration } from './declarations.js';
import { columnName, type SqlRenderer, schemaOf } from './drizzle-internals.js';

/** Where a table is. `schema` is absent for the default schema. */
export interface TableRef {
  schema?: string | undefined;
  table: string;
}

/** A column with its name in the database and what was declared on it. */
export interface ColumnModel extends ColumnDeclarations {
  key: string;
  name: string;
  source: Column;
}

/** A table's audit columns by role, and the settings that they share. */
export interface AuditModel extends Partial<Record<AuditRole, ColumnModel>> {
  settings: AuditSettings;
}

/** All that the generate step knows of a table. */
export interface TableModel extends TableRef {
  columns: ColumnModel[];
  audit: AuditModel | undefined;
  declarations: TableDeclaration[];
  source: Table;
  renderer: SqlRenderer;
}

/** Reads back what the helpers declared on a table. */
export function readTable(source: Table, renderer: SqlRenderer): TableModel {
  const place: TableRef = { schema: schemaOf(source), table: getTableName(source) };
  const columns = Object.entries(getTableColumns(source)).map(([key, column]) => ({
    key,
    name: columnName(column, renderer),
    source: column,
    ...declaredOnColumn(column),
  }));
  return {
    ...place,
    columns,
    audit: readAudit(place, columns),
    declarations: declaredOnTable(source),
    source,
    renderer,
  };
}

/** `posts` or `blog.posts`, for messages. */
export function tableLabel({ schema, table }: TableRef): string {
  return schema === undefined ? table : `${schema}.${table}`;
}

/** Text that is equal exactly when the tables are the same. */
export function tableKey({ schema, table }: TableRef): string {
  return JSON.stringify([schema, table]);
}

/** The error for a declaration that cannot work. */
export function invalidDeclaration(table: TableRef, problem: string): StampsError {
  return new StampsError('INVALID_DECLARATION', `${tableLabel(table)}: ${problem}`);
}

function readAudit(table: TableRef, columns: ColumnModel[]): AuditModel | undefined {
  let audit: AuditModel | undefined;
  for (const column of columns) {
    if (!column.audit) continue;
    const { role, settings } = column.audit;
    audit ??= { settings };
    if (audit.settings !== settings || audit[role]) {
      throw invalidDeclaration(table, 'it has columns from more than one auditColumns() call. Keep one call.');
    }
    const twin = columns.find((other) => other !== column && other.name === column.name);
    if (twin) {
      throw invalidDeclaration(
        table,
        `${twin.key} and ${column.key} are both stored as "${column.name}". Remove one, or rename it.`,
      );
    }
    audit[role] = column;
  }
  return audit;
}
