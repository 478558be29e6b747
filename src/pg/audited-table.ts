import {
  type ExtraConfigColumn,
  type PgTable,
  type PgTableExtraConfigValue,
  type PgTableFn,
  type PgTableWithColumns,
  pgTable,
  type TableConfig,
} from 'drizzle-orm/pg-core';
import { auditedTableFactory } from '../model/audit-columns.js';
import type { AuditOptions } from '../model/audit-options.js';
import type { AllColumns, Builders, Exactly, SharedColumns } from '../model/audit-types.js';
import type { AuditColumns } from './audit-columns.js';
import { pg } from './kit.js';

/** The options of {@link auditedTable}: those of `auditColumns()`, and these. */
export interface AuditedTableOptions extends AuditOptions, SharedColumns {
  /** What creates the table: `someSchema.table` or a table creator. Default: `pgTable`. */
  table?: PgTableFn<string | undefined>;
}

type InSchema<Table, Options> = Options extends { table: PgTableFn<infer Schema> }
  ? Table extends PgTable<infer Config>
    ? PgTableWithColumns<Extract<{ [Key in keyof Config]: Key extends 'schema' ? Schema : Config[Key] }, TableConfig>>
    : never
  : Table;

type Built<Name extends string, Columns> = Columns extends Builders ? ReturnType<typeof pgTable<Name, Columns>> : never;

/** What {@link auditedTable} returns: `pgTable`, with more columns. */
export type AuditedTableFn<Options> = <Name extends string, Columns extends Builders>(
  name: Name,
  columns: Columns,
  extraConfig?: (
    table: Record<keyof AllColumns<Options, Columns, AuditColumns<Options>>, ExtraConfigColumn>,
  ) => PgTableExtraConfigValue[],
) => InSchema<Built<Name, AllColumns<Options, Columns, AuditColumns<Options>>>, Options>;

/**
 * Makes a `pgTable` that adds the audit columns itself, so that nobody can forget them.
 * A table's own column replaces a shared one with the same key.
 *
 * ```ts
 * const table = auditedTable({ actor: true, columns: () => ({ id: uuid().primaryKey().defaultRandom() }) });
 * export const posts = table('posts', { title: text() });
 * ```
 */
export function auditedTable<const Options extends AuditedTableOptions = Record<never, never>>(
  options?: Exactly<Options, AuditedTableOptions>,
): AuditedTableFn<Options> {
  return auditedTableFactory(pg, pgTable, options);
}
