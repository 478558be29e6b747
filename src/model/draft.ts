// A migration as drizzle-kit wrote it, and how a dialect mends it.

import type { Statement } from '../sql/statements.js';
import { nameBefore, type SchemaChange } from './changes.js';
import { ADOPT_OR_COPY, columnLabel, type StoredColumn, unsafeMigration } from './hazard.js';
import type { Item } from './inventory.js';
import { isStoredAs } from './names.js';
import type { PlacedObject } from './objects.js';
import type { TableRef } from './place.js';
import type { ColumnModel, TableModel } from './table.js';

/** What drizzle-kit's snapshots tell about a migration. */
export interface Snapshots {
  /** The line of Drizzle that wrote the migration. */
  line(): '0.x' | '1.x';
  before(table: TableRef, column: string): StoredColumn | undefined;
  after(table: TableRef, column: string): StoredColumn | undefined;
  /** A column's former name, if the migration renames it. Only Drizzle 0.x records that. */
  renamedFrom(table: string, column: string): string | undefined;
  /** A table's columns and constraints before and after, each as text. SQLite only. */
  partsOf(table: string): [before: string[], after: string[]];
  /** The indexes of a table that the migration changes or removes. SQLite only. */
  outdatedIndexes(table: string): string[];
}

/** A migration's statements, with all that is known about them. */
export interface Draft {
  statements: Statement[];
  changes: SchemaChange[];
  tables: TableModel[];
  snapshots: Snapshots;
  /** The histories that earlier migrations record, and the labels of those that the user lets go. */
  histories: PlacedObject[];
  discarded: readonly string[];
  /** What all migrations have made when this statement of the draft runs. It reads them all, so ask only at need. */
  inventoryAt(statement: Statement): Item[];
}

/** What to run before and after a draft, and in place of some of its statements. */
export interface Edits {
  /** What runs before even our own blocks, where a failed migration is not rolled back. */
  first?: string[];
  before?: string[];
  replace?: Map<Statement, string[]>;
  after?: string[];
  warnings?: string[];
}

/** Mends something in a draft that would lose or alter values, or fail on existing rows. It throws if nothing can. */
export type Mend = (draft: Draft) => Edits;

/** A change that a draft makes to a column. */
export interface Alteration {
  change: Extract<SchemaChange, { column: string }>;
  table: TableModel;
  column: ColumnModel;
  /** `posts.created_at`. */
  place: string;
  /** The column before the migration, under its name then. */
  before: (StoredColumn & { table: TableRef }) | undefined;
}

/** The changes of one type to our columns, or to those that `isWanted` chooses. */
export function alterations(
  draft: Draft,
  type: Alteration['change']['type'],
  isWanted = (column: ColumnModel, _: TableModel): boolean => column.ours,
): Alteration[] {
  return draft.changes.flatMap((change, index) => {
    if (change.type !== type || !('column' in change)) return [];
    const name = change.type === 'renameColumn' ? change.to : change.column;
    const table = draft.tables.find(
      (one) => isStoredAs(change.table.schema, one.schema) && isStoredAs(change.table.table, one.table),
    );
    const column = table?.columns.find((one) => isStoredAs(name, one.name) && isWanted(one, table));
    if (!table || !column) return [];
    const [formerTable, formerName] = nameBefore(draft.changes.slice(0, index), change);
    const stored = draft.snapshots.before(formerTable, formerName);
    return {
      change,
      table,
      column,
      place: columnLabel(table, column.name),
      before: stored && { ...stored, table: formerTable },
    };
  });
}

/** Refuses a change of type if any of these items depends on the column. */
export function refuseDependents(place: string, dependents: Item[]): void {
  if (dependents.length === 0) return;
  const names = dependents.map(({ kind, name }) => (name ? `the ${kind} ${name}` : `a ${kind}`));
  throw unsafeMigration(
    place,
    `${names.join(' and ')} would break or change in meaning with the column's type. Keep the column as it is with adoptStamps(), or drop what depends on it in an earlier migration, and make that again in a later one.`,
  );
}

/** Refuses a change between two types whose values the database does not convert rightly. */
export function refuseConversion(place: string, from: string, to: string): never {
  throw unsafeMigration(place, `the database would not convert its ${from} values to ${to} rightly. ${ADOPT_OR_COPY}`);
}
