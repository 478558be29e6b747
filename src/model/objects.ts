// What we put into a database: triggers, comments, tables of our own, and the versions with which a history starts.
import type { TableRef } from './place.js';

/** Names something that we put into a database. Migration headers store it, and it is enough to drop the object. */
export interface ObjectId extends TableRef {
  kind: 'trigger' | 'comment' | 'table' | 'history';
  name: string;
  /** The function that a trigger runs, where the dialect has one. It lives and dies with its trigger. */
  function?: string;
  /** Of a history, which is on its source and has its table's name: the columns by which it knows a row. */
  key?: string[];
}

/** Something that the schema wants in the database. */
export interface DbObject {
  id: ObjectId;
  create: string[];
  /** Tables that its SQL does not name, but whose rebuild would fire it. */
  parents?: string[];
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
  /** The format version of the block that created it. */
  version?: number | undefined;
}

/** Text that is equal exactly when two ids name the same object. */
export function objectKey({ kind, schema, table, name }: ObjectId): string {
  return JSON.stringify([kind, schema, table, name]);
}

/** An object that is still where it was created. */
export function placed(id: ObjectId): PlacedObject {
  return { id, table: { schema: id.schema, table: id.table }, home: id.schema, stale: false };
}
