import type { Table } from 'drizzle-orm';
import type { SqlRenderer } from './drizzle-internals.js';
import { type TableModel, type TableRef, tableLabel } from './table.js';

/** Names something that we put into a database. Migration headers store it, and it is enough to drop the object. */
export interface ObjectId extends TableRef {
  kind: 'trigger' | 'comment' | 'table';
  name: string;
  /** The function that a trigger runs, where the dialect has one. It lives and dies with its trigger. */
  function?: string;
}

/** Something that the schema wants in the database. */
export interface DbObject {
  id: ObjectId;
  create: string[];
}

/** An object that earlier migrations made. */
export interface PlacedObject {
  id: ObjectId;
  /** Where its table is now, which differs from `id` if a migration that we had no part in moved it. */
  table: TableRef;
  /** The schema that it was created in, under that schema's present name. */
  home: string | undefined;
  /** The present name of a comment's column, if such a migration renamed it. */
  column?: string;
  /** Something happened to it behind our back, so it must be made anew even if the schema still wants the same. */
  stale: boolean;
}

/** What a statement of drizzle-kit's does, as far as it can affect our objects. */
export type SchemaChange =
  | { type: 'renameSchema'; from: string; to: string }
  /** No trigger that names the table may exist meanwhile, not even on another table. */
  | { type: 'rebuildTable'; table: TableRef }
  | { type: 'renameTable'; table: TableRef; to: TableRef }
  | { type: 'createTable' | 'dropTable'; table: TableRef }
  | { type: 'renameColumn'; table: TableRef; column: string; to: string }
  | { type: 'addColumn' | 'dropColumn'; table: TableRef; column: string; statement: string }
  | { type: 'retypeColumn'; table: TableRef; column: string; statement: string; to: string };

/** The type that a column had before a migration, if drizzle-kit's snapshots tell. */
export type PreviousType = (table: TableRef, column: string) => string | undefined;

/** What drizzle-kit's snapshots tell about a new migration. */
export interface Snapshots {
  previousType: PreviousType;
  /** Whether a column was there before, with another type or default. SQLite only. */
  redefines(table: TableRef, column: string): boolean;
  /** A column's former name, if the migration renames it. Only Drizzle 0.x records that. */
  renamedFrom(table: string, column: string): string | undefined;
  /** Whether all that happens to a table is that it gains this many columns. */
  onlyGains(table: string, columns: number): boolean;
}

/** A migration's SQL, mended, and the statements to put around it. */
export interface Adjusted {
  before?: string[];
  sql: string;
  after: string[];
}

/** Runs one statement, inside a transaction that the caller owns. */
export type Query = (statement: string) => Promise<Record<string, unknown>[]>;

/** One way in which a database differs from the schema. */
export interface Drift {
  kind: 'missing' | 'altered' | 'disabled' | 'orphaned' | 'doubled' | 'unfit';
  table: TableRef | undefined;
  name: string;
  detail: string;
  /** The statements that mend it. There are none if a table or a column must be created first. */
  fix: string[];
}

/** `posts, stamps_on_update: it does not fire`. */
export function describeDrift({ table, name, detail }: Drift): string {
  return `${table ? `${tableLabel(table)}, ` : ''}${name}: ${detail}`;
}

/** All that the kit needs to know about one kind of database. */
export interface Dialect {
  isTable(value: unknown): value is Table;
  renderer(casing: 'snake_case' | 'camelCase' | undefined): SqlRenderer;
  /** Everything that these tables need, in the order in which to create it. */
  wantedObjects(tables: TableModel[]): DbObject[];
  dropStatements(object: PlacedObject): string[];
  /** Reads SQL as drizzle-kit writes it. */
  changesIn(sql: string): SchemaChange[];
  /** Whether the object made by `sql` makes the database refuse to drop or retype the column. */
  pinsColumn(sql: string, column: string): boolean;
  /** Mends what in a new migration would shift values or fail on existing rows. */
  adjust(sql: string, tables: TableModel[], snapshots: Snapshots): Adjusted;
  /** The columns that an existing migration converts in the session's time zone. */
  unpinnedConversions(sql: string, tables: TableModel[], previousType: PreviousType): string[];
  /** Statements as a script for the database's own shell. */
  script?(statements: string[]): string;
  /** Runs plain SQL on a Drizzle database, in one transaction where the database's DDL allows that. */
  transact<T>(db: object, work: (query: Query) => Promise<T>, readOnly: boolean): Promise<T>;
  /** Reads the catalog and writes nothing. `formerTables` have left the schema but still belong to the project. */
  findDrift(query: Query, tables: TableModel[], formerTables: TableRef[]): Promise<Drift[]>;
  /** Drops what would block `drizzle-kit push`, and returns for each object the statements that restore it. */
  clearForPush(query: Query, tables: TableModel[], mayDropSchema: (name: string) => boolean): Promise<string[][]>;
}
