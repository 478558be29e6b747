// What push and check need to know of a database's history tables.
import type { Spelling } from '../../../features/history/recorder.js';
import type { Recording } from '../../../features/history/recording.js';
import type { Query } from '../../../model/drift.js';
import { isStoredAs } from '../../../model/names.js';
import type { DbObject } from '../../../model/objects.js';
import type { TableRef } from '../../../model/place.js';
import type { TextCatalog } from '../drift.js';
import type { LiveTable } from '../push-guard.js';

/** A database, as history sees it. */
export interface LiveHistories {
  query: Query;
  spelling: Spelling;
  start(recording: Recording): DbObject;
  findTable(table: TableRef): LiveTable | undefined;
  /** Whether this role can read all of a table's rows. */
  seesAll(table: TableRef): boolean;
  /** The tables whose triggers append to a history table. */
  sourcesOf(history: LiveTable): (LiveTable | undefined)[];
  /** A query for the `name` of each column in a table's primary key. */
  primaryKey(table: LiveTable): string;
}

/** Whether a trigger's code appends to a history table. */
export function appendsTo({ engine }: Spelling, code: string, history: string): boolean {
  return code.includes(`${engine.quoteName(history)} (history_operation`);
}

/** {@link LiveHistories} where a trigger's code is in its own text. */
export function inTextCatalog(
  spelling: Spelling,
  { findTable, triggers }: TextCatalog,
): Pick<LiveHistories, 'spelling' | 'findTable' | 'seesAll' | 'sourcesOf'> {
  return {
    spelling,
    findTable,
    seesAll: () => true,
    sourcesOf: ({ schema, table }) =>
      triggers.filter((one) => one.ours && one.schema === schema && appendsTo(spelling, one.sql, table)).map(findTable),
  };
}

/** The primary key that a source has in the database, if that is another than the schema's. */
export async function otherKey(live: LiveHistories, { source, key }: Recording): Promise<string[] | undefined> {
  const table = live.findTable(source);
  const found = table ? (await live.query(live.primaryKey(table))).map(({ name }) => String(name)) : [];
  const isSame = found.length === key.length && key.every(({ name }) => found.some((one) => isStoredAs(one, name)));
  return !table || isSame ? undefined : found;
}
