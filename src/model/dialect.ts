import type { Table } from 'drizzle-orm';
import type { Statement } from '../sql/statements.js';
import type { SchemaChange } from './changes.js';
import type { Draft, Mend } from './draft.js';
import type { Drift, Query } from './drift.js';
import type { SqlRenderer } from './drizzle-internals.js';
import type { DbObject, ObjectId, PlacedObject } from './objects.js';
import type { TableRef } from './place.js';
import type { Grammar } from './read-changes.js';
import type { TableModel } from './table.js';

/** How one kind of database's migrations are read and mended. */
export interface MigrationRules extends Grammar {
  changesIn(statements: Statement[]): SchemaChange[];
  /** The columns that the database refuses to drop or retype after this `CREATE TRIGGER`. */
  pinnedColumns(trigger: Statement): string[];
  /** Each sees a new migration as the one before it left it. */
  mends: Mend[];
  /** The columns that an existing migration converts in the session's time zone. */
  unpinnedConversions(draft: Draft): string[];
  /** What a migration runs just before it creates these objects. */
  beforeCreating?(objects: ObjectId[]): string[];
  /** Whether a comment after a trigger, in the same chunk, ends up in the trigger. */
  storesTrailingText?: boolean;
}

/** What a coming `drizzle-kit push` may do. */
export interface Push {
  line: '0.x' | '1.x';
  /** Whether it changes a column with libSQL's `ALTER COLUMN`. */
  libsql: boolean;
  /** The labels of the history tables that it may drop. */
  discarded: readonly string[];
  mayDropSchema(name: string): boolean;
  /** Whether it looks at a table of the database, and so may rename it. */
  sees(table: TableRef): boolean;
}

/** All that the kit needs to know about one kind of database. */
export interface Dialect extends MigrationRules {
  isTable(value: unknown): value is Table;
  renderer(casing: 'snake_case' | 'camelCase' | undefined): SqlRenderer;
  /** Everything that these tables need, in the order in which to create it. */
  wantedObjects(tables: TableModel[]): DbObject[];
  quoteName(name: string): string;
  dropStatements(object: PlacedObject): string[];
  /** Statements as a script for the database's own shell. */
  script(statements: string[]): string;
  /** Runs plain SQL on a Drizzle database, in one transaction where the database's DDL allows that. */
  transact<T>(db: object, work: (query: Query) => Promise<T>, readOnly: boolean): Promise<T>;
  /** Reads the catalog and writes nothing. `formerTables` have left the schema but still belong to the project. */
  findDrift(query: Query, tables: TableModel[], formerTables: TableRef[]): Promise<Drift[]>;
  /** Refuses a push that could lose values. Else drops what would block it, and returns what restores each object. */
  clearForPush(query: Query, tables: TableModel[], push: Push): Promise<string[][]>;
}
