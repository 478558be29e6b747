import {
  type ExtraConfigColumn,
  type PgTable,
  type PgTableExtraConfigValue,
  type PgTableFn,
  type PgTableWithColumns,
  pgTable,
  type TableConfig,
} from 'drizzle-orm/pg-core';
import { type AuditOptions, auditRules, auditSettings } from '../model/audit-options.js';
import type { Exactly } from '../model/audit-types.js';
import { invalidDeclaration } from '../model/table.js';
import { checkOptions, someFunction } from '../time/options.js';
import { type AuditColumns, auditColumns } from './audit-columns.js';

// biome-ignore lint/suspicious/noExplicitAny: the two Drizzle lines share no name for "any column builder"
type Builders = Record<string, { _: any }>;

/** The options of {@link auditedTable}: those of `auditColumns()`, and these. */
export interface AuditedTableOptions extends AuditOptions {
  /** Columns that every table gets. It is a function because each table needs builders of its own. */
  columns?: () => Builders;
  /** What creates the table: `someSchema.table` or a table creator. Default: `pgTable`. */
  table?: PgTableFn<string | undefined>;
}

type AllColumns<Options, Own> = Options extends { columns: () => infer Shared }
  ? Omit<Shared, keyof Own> & Own & AuditColumns<Options>
  : Own & AuditColumns<Options>;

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
  extraConfig?: (table: Record<keyof AllColumns<Options, Columns>, ExtraConfigColumn>) => PgTableExtraConfigValue[],
) => InSchema<Built<Name, AllColumns<Options, Columns>>, Options>;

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
  const given: AuditedTableOptions = options ?? {};
  checkOptions('auditedTable()', given, {
    ...auditRules,
    columns: someFunction('() => ({ id: uuid() })'),
    table: someFunction('someSchema.table'),
  });
  const { columns: shared, table = pgTable, ...audit } = given;
  const auditKeys = auditSettings(audit).columns.map(({ key }) => key);

  const create = (name: string, own: Builders | ((types: unknown) => Builders), extraConfig?: () => []): unknown => {
    const columns = (types: unknown): Builders => {
      const declared = { ...shared?.(), ...(typeof own === 'function' ? own(types) : own) };
      const taken = auditKeys.find((key) => key in declared);
      if (!taken) return { ...declared, ...auditColumns(audit) };
      throw invalidDeclaration({ table: name }, `auditedTable() adds ${taken} itself. Remove the table's own.`);
    };
    return table(name, columns, extraConfig);
  };
  return create as AuditedTableFn<Options>;
}
