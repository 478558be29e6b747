import type { Table } from 'drizzle-orm';
import type { Temporal } from '../../time/temporal.js';
import type { Builders, DeletionParam, MaintainedParam } from '../audit/types.js';
import type { Actor } from '../session.js';
import type { Operation, OWN_COLUMNS } from './settings.js';

/** A time, in any form that names one exactly. */
export type Time = Temporal.Instant | Temporal.ZonedDateTime | Date | string;

/** The options of `historyOf()`. */
export interface HistoryOptions<Key extends string = string> {
  /** The history table's name. Default: the source's, and `_history`. */
  name?: string;
  /** The keys of columns that are not recorded. A change to them alone is no version. */
  exclude?: readonly Key[];
  /** Columns that the source no longer has, or that are now excluded, and whose recorded values stay. */
  retired?: Builders;
  /** The names of such columns whose recorded values may go. */
  discard?: readonly string[];
  /** PostgreSQL only. `'row'` also records writes that name one partition. Default: `'statement'`, which is faster in bulk. */
  forEach?: 'row' | 'statement';
}

/** The options of `asOf()`. */
export interface AsOfOptions<Alias extends string = string> {
  /** The subquery's name, which is its key in the rows of a join. */
  alias?: Alias;
}

/** The options of `versionsOf()`. */
export interface PageOptions {
  limit?: number | undefined;
  /** The `historyId` of the last version of the page before. */
  after?: number | undefined;
}

/** The options of `restoreVersion()`. */
export interface RestoreOptions {
  /** Who restores, as in `withActor()`. It serves drivers without transactions too. */
  actor?: Actor;
}

/** The options of `pruneHistory()`. */
export interface PruneOptions {
  /** The new horizon. Each row's version at that time stays. */
  before: Time;
  /** How many versions one statement takes. Default: 1,000. */
  batchSize?: number;
}

/** The options of `eraseHistory()`. */
export interface EraseOptions<Key extends string = string> extends Pick<PruneOptions, 'batchSize'> {
  /** The columns to blank. Without this, the versions are deleted. */
  columns?: readonly Key[];
}

/** One write to one row. For a delete, `row` has the last values. */
export interface Change<Row, By = string> {
  historyId: number;
  operation: Operation;
  at: Temporal.Instant;
  by: By | null;
  row: Row;
  /** The columns that are NULL in `row` only because they were erased. It is absent if there are none. */
  erased?: (keyof Row)[];
}

/** A {@link Change}, with how it differs from the version before. That leaves out stamps and erased columns. */
export interface Version<Row, By = string> extends Change<Row, By> {
  changes: { [Key in keyof Row]?: { from: Row[Key]; to: Row[Key] } };
}

/** What the type of a history table knows of its source. */
export interface Recorded<Columns, Row, By> {
  _: { recorded: { columns: Columns; row: Row; by: By } };
}

/** Any table that `historyOf()` made. */
export type AnyHistory = Table & Recorded<object, object, unknown>;

/** The source's recorded columns, as a row. */
export type RowOf<H extends AnyHistory> = H['_']['recorded']['row'];

/** The type of a history's actors. */
export type ActorOf<H extends AnyHistory> = H['_']['recorded']['by'];

/** The values of a row's primary key. Drizzle's types do not say which columns that has. */
export type KeyOf<H extends AnyHistory> = Partial<RowOf<H>>;

/** The keys of the columns that an erase can blank. */
export type Erasable<H extends AnyHistory> =
  Exclude<keyof H['_']['columns'] & string, keyof typeof OWN_COLUMNS> | 'historyBy';

/** The type of a table's actor columns: those that the database maintains and that can be null, but for soft delete's. */
export type ActorIn<Columns> = OrText<
  {
    [Key in keyof Columns]: Columns[Key] extends { _: { notNull: false; data: infer Data; driverParam: infer Param } }
      ? Marks<Param> extends 'maintainedByDatabase'
        ? [Marks<Param>] extends [never]
          ? never
          : Exclude<Data, boolean>
        : never
      : never;
  }[keyof Columns]
>;

type Marks<Param> = Param extends MaintainedParam | DeletionParam ? keyof Param : never;

type OrText<Data> = [Data] extends [never] ? string : Data;
