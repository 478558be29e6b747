import type {
  SQLiteColumn,
  SQLiteCustomColumnBuilder,
  SQLiteTable,
  SQLiteTableExtraConfigValue,
  SQLiteTableFn,
  sqliteTable,
} from 'drizzle-orm/sqlite-core';
import type { AuditOptions as AnyAuditOptions } from '../../../features/audit/options.js';
import type { Builders, CustomConfig, SharedColumns } from '../../../features/audit/types.js';
import type { PrecisionOptions } from '../../../features/columns/factories.js';
import type { InstantOptions as AnyInstantOptions } from '../../../features/columns/instant-options.js';
import type { IntegerStorage, Mode } from '../../../model/settings.js';
import type { Temporal } from '../../../time/temporal.js';
import type {
  AuditColumnsOf,
  AuditedTableFnOf,
  ColumnFactoryOf,
  DialectTypes,
  TriggerOptionsOf,
} from '../../common/helpers.js';

/** The builder of a column with a type of ours. */
export type ValueBuilder<Name extends string, Data, Param = string> = SQLiteCustomColumnBuilder<
  CustomConfig<Name, 'SQLiteCustomColumn', Data, Param>
>;

/** What `utcTimestamp()` returns. It chains as Drizzle's own builders do. */
export interface UtcTimestampBuilder<Name extends string = '', Data = Temporal.Instant>
  extends ValueBuilder<Name, Data> {
  /** Defaults the column to the time of the inserting statement. */
  defaultNow(): this & { _: { hasDefault: true } };
}

/** How a column stores an instant. It is always in UTC, so `withTimezone` has no effect. */
export interface InstantOptions<M extends Mode = 'instant'> extends AnyInstantOptions<M> {
  precision?: 0 | 3 | 4 | 5 | 6;
  migrateFrom?: 'UTC';
  /** For an existing integer column. For one that holds `CURRENT_TIMESTAMP` text, pass `precision: 0`. */
  storage?: IntegerStorage;
}

/** The options of `auditColumns()`. */
export interface AuditOptions<M extends Mode = 'instant'>
  extends Omit<AnyAuditOptions, keyof InstantOptions | 'skipUnchanged'>,
    InstantOptions<M> {
  clock?: 'statement';
}

/** The options of `auditedTable()`: those of `auditColumns()`, and these. */
export interface AuditedTableOptions<M extends Mode = 'instant'> extends AuditOptions<M>, SharedColumns {
  /** What creates the table, such as a table creator. Default: `sqliteTable`. */
  table?: SQLiteTableFn<string | undefined>;
}

/** The table of these column builders. */
export type Built<Name extends string, Columns> = Columns extends Builders
  ? ReturnType<typeof sqliteTable<Name, Columns>>
  : never;

/** This dialect's types, for the helpers that it shares. */
export interface Types extends DialectTypes {
  value: ValueBuilder<this['name'], this['data'], this['param']>;
  instant: UtcTimestampBuilder<this['name'], this['data']>;
  built: Built<this['name'], this['data']>;
  table: SQLiteTable;
  column: SQLiteColumn;
  extraConfig: SQLiteTableExtraConfigValue;
  instantOptions: InstantOptions<Mode>;
  auditOptions: AuditOptions<Mode>;
  tableOptions: AuditedTableOptions<Mode>;
  triggerOption: 'timing' | 'when' | 'body' | 'updateOf';
}

/** The column builders that `auditColumns()` gives for `Options`. */
export type AuditColumns<Options = Record<never, never>> = AuditColumnsOf<Types, Options>;

/** What `auditedTable()` returns: `sqliteTable`, with more columns. */
export type AuditedTableFn<Options> = AuditedTableFnOf<Types, Options>;

/** A column factory that takes an optional name, then options. */
export type ColumnFactory<Data, Options = PrecisionOptions> = ColumnFactoryOf<Types, Data, Options>;

/** The options of `trigger()`. */
export type TriggerOptions<T extends SQLiteTable> = TriggerOptionsOf<Types, T>;
