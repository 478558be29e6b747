// The helpers of history, with a dialect's types.
import type { Table } from 'drizzle-orm';
import type { Temporal } from '../../time/temporal.js';
import type { Exactly } from '../audit/types.js';
import { type Outcome, run, type Steps } from '../steps.js';
import { declareHistory } from './declare.js';
import type { HistoryEngine } from './engine.js';
import { listVersions, rowsAsOf } from './read.js';
import { erase, prune } from './remove.js';
import { restore } from './restore.js';
import type { Operation } from './settings.js';
import { History } from './table.js';
import type * as T from './types.js';

/** A dialect's own types. The generic ones are written in terms of `this['name']` and `this['data']`. */
export interface HistoryTypes {
  name: string;
  data: unknown;
  /** The builder of a column that holds `data`. */
  value: object;
  /** The table whose column builders are `data`. */
  built: unknown;
  /** The subquery whose columns are `data`. */
  subquery: unknown;
  table: Table;
  database: object;
  options: T.HistoryOptions;
  /** The values of the columns that only this dialect's history tables have. */
  more: object;
}

type With<Types extends HistoryTypes, Member extends keyof Types, Name, Data> = (Types & {
  name: Name;
  data: Data;
})[Member];

type Nullable<Types extends HistoryTypes, Values> = {
  [Key in keyof Values & string]: With<Types, 'value', Key, Values[Key]>;
};

type NotNull<Types extends HistoryTypes, Values> = {
  [Key in keyof Values & string]: With<Types, 'value', Key, Values[Key]> & { _: { notNull: true } };
};

type Excluded<Options> = Options extends { exclude: readonly (infer Key extends string)[] } ? Key : never;

type Retired<Options> = Options extends { retired: infer Builders }
  ? { [Key in keyof Builders]: Builders[Key] extends { _: infer Config } ? DataOf<Config> : never }
  : unknown;

type DataOf<Config> = Config extends { $type: infer Data } ? Data : Config extends { data: infer Data } ? Data : never;

type Flat<Value> = { [Key in keyof Value]: Value[Key] } & {};

/** What `historyOf()` returns for a source and its options. */
export type HistoryOf<Types extends HistoryTypes, Source extends Table, Options> = Source extends {
  $inferSelect: infer Whole;
  _: { columns: infer Columns; name: infer Name extends string };
}
  ? With<
      Types,
      'built',
      Options extends { name: infer Given extends string } ? Given : `${Name}_history`,
      NotNull<Types, { historyId: number; historyOperation: Operation; historyAt: Temporal.Instant } & Types['more']> &
        Nullable<Types, { historyBy: T.ActorIn<Columns>; historyErased: string }> &
        Nullable<Types, Omit<Whole, Excluded<Options>> & Retired<Options>>
    > &
      T.Recorded<Omit<Columns, Excluded<Options>>, Flat<Omit<Whole, Excluded<Options>>>, T.ActorIn<Columns>>
  : never;

type OptionsFor<Types extends HistoryTypes, Source extends Table> = Types['options'] &
  T.HistoryOptions<keyof Source['_']['columns'] & string>;

/** The helpers. With a synchronous SQLite driver, those that take a `db` answer at once. */
export interface HistoryHelpers<Types extends HistoryTypes> {
  /**
   * A table that holds every version of every row of `source`, whoever writes. Export it beside its source.
   *
   * ```ts
   * export const postsHistory = historyOf(posts, { exclude: ['viewCount'] });
   * // CREATE TABLE "posts_history" (…), and triggers on "posts" that append to it
   * ```
   */
  historyOf<Source extends Types['table'], const Options extends OptionsFor<Types, Source> = Record<never, never>>(
    source: Source,
    options?: Exactly<Options, Types['options']>,
  ): HistoryOf<Types, Source, Options>;
  /**
   * The source's rows as they were at a time, as a subquery. A time before the horizon is an error.
   *
   * ```ts
   * const then = await asOf(db, postsHistory, lastMonday);
   * await db.select().from(then).where(eq(then.id, 7));
   * ```
   */
  asOf<Db extends Types['database'], H extends T.AnyHistory, Alias extends string = string>(
    db: Db,
    history: H,
    time: T.Time,
    options?: T.AsOfOptions<Alias>,
  ): Outcome<Db, With<Types, 'subquery', Alias, H['_']['recorded']['columns']>>;
  /** The versions of the row with this primary key, oldest first, each with what it changed. */
  versionsOf<Db extends Types['database'], H extends T.AnyHistory>(
    db: Db,
    history: H,
    key: T.KeyOf<H>,
    options?: T.PageOptions,
  ): Outcome<Db, T.Version<T.RowOf<H>, T.ActorOf<H>>[]>;
  /** Writes a version's values back, as a new, stamped write. A deleted row comes back. Excluded and erased columns are left alone. */
  restoreVersion<Db extends Types['database']>(
    db: Db,
    history: T.AnyHistory,
    historyId: number,
    options?: T.RestoreOptions,
  ): Outcome<Db, void>;
  /** Deletes the versions that no time from `before` on needs, in batches, and gives their number. */
  pruneHistory<Db extends Types['database']>(
    db: Db,
    history: T.AnyHistory,
    options: T.PruneOptions,
  ): Outcome<Db, number>;
  /** Deletes all versions of a row, or blanks some of their columns, and gives their number. The live row is not changed. */
  eraseHistory<Db extends Types['database'], H extends T.AnyHistory>(
    db: Db,
    history: H,
    key: T.KeyOf<H>,
    options?: T.EraseOptions<T.Erasable<H>>,
  ): Outcome<Db, number>;
}

/** Makes a dialect's helpers. */
export function historyHelpers<Types extends HistoryTypes>(engine: HistoryEngine): HistoryHelpers<Types> {
  return {
    historyOf: <Result>(source: Table, options?: object) => declareHistory(engine, source, options) as Result,
    asOf: helper(engine, 'asOf()', rowsAsOf),
    versionsOf: helper(engine, 'versionsOf()', listVersions),
    restoreVersion: (db, history, id, options = {}) =>
      restore((on) => new History(engine, 'restoreVersion()', on, history), db, id, options),
    pruneHistory: helper(engine, 'pruneHistory()', prune),
    eraseHistory: helper(engine, 'eraseHistory()', erase),
  };
}

/** A helper that takes a database and a history table. A wrong argument fails it in the way that a query would. */
export function helper<Rest extends unknown[]>(
  engine: HistoryEngine,
  owner: string,
  work: (history: History, ...rest: Rest) => Steps<unknown>,
): <Result>(db: object, history: Table, ...rest: Rest) => Result {
  function* steps(db: object, history: Table, rest: Rest): Steps<unknown> {
    return yield* work(new History(engine, owner, db, history), ...rest);
  }
  return (db, history, ...rest) => run(owner, db, steps(db, history, rest));
}
