// The helpers that most applications need, apart from the others so that a bundle can hold them alone.
import {
  type ExtraConfigColumn,
  type PgTable,
  type PgTableExtraConfigValue,
  type PgTableFn,
  type PgTableWithColumns,
  pgTable,
  type TableConfig,
} from 'drizzle-orm/pg-core';
import { auditBuilders, auditedTableFactory } from '../../../features/audit/columns.js';
import type { AuditOptions } from '../../../features/audit/options.js';
import type {
  ActorTypeFor,
  AllColumns,
  Builders,
  Exactly,
  Filled,
  KeyFor,
  MaintainedParam,
  NameFor,
  ParamFor,
  RolesFor,
  SharedColumns,
} from '../../../features/audit/types.js';
import { instantFactory } from '../../../features/columns/factories.js';
import type { InstantOptions } from '../../../features/columns/instant-options.js';
import type { ValueFor, ValueIn } from '../../../features/columns/modes.js';
import type { AuditRole, Mode } from '../../../model/settings.js';
import type { Temporal } from '../../../time/temporal.js';
import type { Built, PlainBuilder, ValueBuilder } from './builder-types.js';
import { pg } from './engine.js';

type BuilderFor<Options, Role extends AuditRole, Name extends string = NameFor<Options, Role>> = {
  createdAt: Filled<ValueBuilder<Name, ValueFor<Options>, string | MaintainedParam>>;
  updatedAt: Filled<ValueBuilder<Name, ValueFor<Options>, string | MaintainedParam>>;
  createdBy: PlainBuilder<ActorTypeFor<Options>, Name>;
  updatedBy: PlainBuilder<ActorTypeFor<Options>, Name>;
  version: Filled<PlainBuilder<'integer', Name>>;
  deletedAt: ValueBuilder<Name, ValueFor<Options>, ParamFor<'deletedAt'>>;
  deletedBy: PlainBuilder<ActorTypeFor<Options>, Name>;
  deletedWithParent: PlainBuilder<'boolean', Name>;
}[Role];

/** The column builders that {@link auditColumns} gives for `Options`. */
export type AuditColumns<Options = Record<never, never>> = {
  [Role in RolesFor<Options> as KeyFor<Options, Role>]: BuilderFor<Options, Role>;
};

/**
 * `createdAt` and `updatedAt`, kept right by the database for every writer. Spread it into a table.
 * Options add the actor and a version.
 *
 * ```ts
 * const posts = pgTable('posts', { title: text(), ...auditColumns() });
 * // "created_at" timestamp with time zone DEFAULT now() NOT NULL,
 * // "updated_at" timestamp with time zone DEFAULT now() NOT NULL, and a BEFORE UPDATE trigger
 * ```
 */
export function auditColumns<const Options extends AuditOptions<Mode> = Record<never, never>>(
  options?: Exactly<Options, AuditOptions>,
): AuditColumns<Options> {
  return auditBuilders(pg, options);
}

/** What {@link utcTimestamp} returns. It chains as Drizzle's own builders do. */
export interface UtcTimestampBuilder<Name extends string = '', Data = Temporal.Instant>
  extends ValueBuilder<Name, Data> {
  /** Defaults the column to the start of the inserting transaction. */
  defaultNow(): this & { _: { hasDefault: true } };
}

/**
 * A timestamp column that is a `Temporal.Instant` in code, exact to the microsecond.
 *
 * ```ts
 * publishAt: utcTimestamp('publish_at').notNull().defaultNow()
 * // "publish_at" timestamp with time zone DEFAULT now() NOT NULL
 * ```
 */
export function utcTimestamp<M extends Mode = 'instant'>(
  options?: InstantOptions<M>,
): UtcTimestampBuilder<'', ValueIn<M>>;
export function utcTimestamp<Name extends string, M extends Mode = 'instant'>(
  name: Name,
  options?: InstantOptions<M>,
): UtcTimestampBuilder<Name, ValueIn<M>>;
export function utcTimestamp(first?: string | InstantOptions<Mode>, second?: InstantOptions<Mode>): object {
  return instantFactory(pg, first, second);
}

/** The options of {@link auditedTable}: those of `auditColumns()`, and these. */
export interface AuditedTableOptions<M extends Mode = 'instant'> extends AuditOptions<M>, SharedColumns {
  /** What creates the table: `someSchema.table` or a table creator. Default: `pgTable`. */
  table?: PgTableFn<string | undefined>;
}

type InSchema<Table, Options> = Options extends { table: PgTableFn<infer Schema> }
  ? Table extends PgTable<infer Config>
    ? PgTableWithColumns<Extract<{ [Key in keyof Config]: Key extends 'schema' ? Schema : Config[Key] }, TableConfig>>
    : never
  : Table;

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
export function auditedTable<const Options extends AuditedTableOptions<Mode> = Record<never, never>>(
  options?: Exactly<Options, AuditedTableOptions>,
): AuditedTableFn<Options> {
  return auditedTableFactory(pg, pgTable, options);
}
