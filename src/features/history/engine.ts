import type { Column, SQL, Table } from 'drizzle-orm';
import type { Select, Write } from '../../model/drizzle-database.js';
import type { Engine } from '../../model/engine.js';
import type { Rule } from '../../support/options.js';
import type { Counted } from '../counted.js';
import type { Actor } from '../session.js';
import type { Steps } from '../steps.js';

/** What only history asks of a database. It is apart so that other applications do not bundle it. */
export interface HistoryEngine extends Engine {
  isTable(value: unknown): value is Table;
  /** Drizzle's table function for a schema. */
  tablesIn(schema: string | undefined): unknown;
  /** The columns of a `primaryKey()` among a table's constraints. */
  compositeKey(table: Table): Column[];
  /** The builder of `historyId`. */
  idColumn(name: string): object;
  textColumn(name: string): object;
  /** Columns beyond those that every dialect has. */
  moreColumns?(): Record<string, object>;
  /** A builder for a copy of a column whose very type would number its rows. */
  unnumbered?(column: Column): object | undefined;
  /** The indexes of a history table, given its columns. */
  indexes(name: string, key: Column[], columns: Record<string, Column>): object[];
  /** Gives a history table what else it takes from its source. */
  finish?(history: Table, source: Table): void;
  forEach: Rule;

  /** What follows `history_id` in an `ORDER BY` for one row's versions. */
  oldestFirst: string;
  newestFirst: string;
  concat(first: SQL, second: SQL): SQL;
  /** A condition that fails its statement where it would be false. */
  insist(condition: SQL, message: string): SQL;
  /** A condition that is true while row-level security hides rows of a table. */
  hidesRows?(table: Table): SQL;
  /** A condition that is true while a transaction cannot see what others have committed since it began. */
  hasFixedSnapshot?: SQL;
  /** Lets a select see that all the same. */
  latest?<Row>(select: Select<Row>): Select<Row>;
  /** A write that gives the number of its rows. */
  counted(owner: string, write: () => Write): Counted;
  /** Lets an insert give values to identity columns. */
  overriding?<Insert>(insert: Insert): Insert;
  /** Runs `work` on stand-ins for the values, where a statement may not read a table that its triggers write. */
  holding?<T>(db: object, values: SQL[], work: (db: object, held: SQL[]) => Steps<T>): Steps<T>;
  /** A condition that is true where such a stand-in would differ from a column's value, and the mend. */
  alteredByHolding?(column: Column): [condition: SQL, mend: string] | undefined;
  withActor(db: never, actor: Actor, work: never): unknown;
}
