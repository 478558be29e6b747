import type {
  MySqlColumn,
  MySqlCustomColumnBuilder,
  MySqlTable,
  MySqlTableExtraConfigValue,
  MySqlTableFn,
  mysqlTable,
} from 'drizzle-orm/mysql-core';
import type { AuditOptions as AnyAuditOptions } from '../../../features/audit/options.js';
import type { Builders, CustomConfig, SharedColumns } from '../../../features/audit/types.js';
import type { PrecisionOptions } from '../../../features/columns/factories.js';
import type { InstantOptions as AnyInstantOptions } from '../../../features/columns/instant-options.js';
import type { Mode } from '../../../model/settings.js';
import type { Temporal } from '../../../time/temporal.js';
import type {
  AuditColumnsOf,
  AuditedTableFnOf,
  ColumnFactoryOf,
  DialectTypes,
  TriggerOptionsOf,
} from '../../common/helpers.js';

/** The builder of a column with a type of ours. */
export type ValueBuilder<Name extends string, Data, Param = string> = MySqlCustomColumnBuilder<
  CustomConfig<Name, 'MySqlCustomColumn', Data, Param>
>;

/** What `utcTimestamp()` returns. It chains as Drizzle's own builders do. */
export interface UtcTimestampBuilder<Name extends string = '', Data = Temporal.Instant>
  extends ValueBuilder<Name, Data> {
  /** Defaults the column to the time of the inserting statement. */
  defaultNow(): this & { _: { hasDefault: true } };
}

/** How a column stores an instant. It is always in UTC, so `withTimezone` has no effect. */
export interface InstantOptions<M extends Mode = 'instant'> extends AnyInstantOptions<M> {
  migrateFrom?: 'UTC';
}

/** The options of `auditColumns()`. */
export interface AuditOptions<M extends Mode = 'instant'>
  extends Omit<AnyAuditOptions, keyof InstantOptions>,
    InstantOptions<M> {
  clock?: 'statement';
}

/** The options of `auditedTable()`: those of `auditColumns()`, and these. */
export interface AuditedTableOptions<M extends Mode = 'instant'> extends AuditOptions<M>, SharedColumns {
  /** What creates the table, such as a table creator. Default: `mysqlTable`. */
  table?: MySqlTableFn<string | undefined>;
}

/** The table of these column builders. */
export type Built<Name extends string, Columns> = Columns extends Builders
  ? ReturnType<typeof mysqlTable<Name, Columns>>
  : never;

/** This dialect's types, for the helpers that it shares. */
export interface Types extends DialectTypes {
  value: ValueBuilder<this['name'], this['data'], this['param']>;
  instant: UtcTimestampBuilder<this['name'], this['data']>;
  built: Built<this['name'], this['data']>;
  table: MySqlTable;
  column: MySqlColumn;
  extraConfig: MySqlTableExtraConfigValue;
  instantOptions: InstantOptions<Mode>;
  auditOptions: AuditOptions<Mode>;
  tableOptions: AuditedTableOptions<Mode>;
  triggerOption: 'timing' | 'when' | 'body';
}

/** The column builders that `auditColumns()` gives for `Options`. */
export type AuditColumns<Options = Record<never, never>> = AuditColumnsOf<Types, Options>;

/** What `auditedTable()` returns: `mysqlTable`, with more columns. */
export type AuditedTableFn<Options> = AuditedTableFnOf<Types, Options>;

/** A column factory that takes an optional name, then options. */
export type ColumnFactory<Data, Options = PrecisionOptions> = ColumnFactoryOf<Types, Data, Options>;

/** The options of `trigger()`. */
export type TriggerOptions<T extends MySqlTable> = TriggerOptionsOf<Types, T>;
