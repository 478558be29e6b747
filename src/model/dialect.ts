import type { Table } from 'drizzle-orm';
import type { SqlRenderer } from './drizzle-internals.js';
import type { TableModel, TableRef } from './table.js';

/** Names something that we put into a database. Migration headers store it, and it is enough to drop the object. */
export interface ObjectId extends TableRef {
  kind: 'trigger';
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
}

/** What a statement of drizzle-kit's does, as far as it can affect our objects. */
export type SchemaChange =
  | { type: 'renameSchema'; from: string; to: string }
  | { type: 'renameTable'; table: TableRef; to: TableRef }
  | { type: 'createTable' | 'dropTable'; table: TableRef }
  | { type: 'renameColumn'; table: TableRef; column: string; to: string }
  | { type: 'dropColumn' | 'retypeColumn'; table: TableRef; column: string; statement: string };

/** All that the planner needs to know about one kind of database. */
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
}
