// How a change to one of our columns is stopped when it could lose or alter values.
import { StampsError } from '../support/errors.js';
import { type TableRef, tableLabel } from './place.js';

/** A column as a snapshot or a database has it. */
export interface StoredColumn {
  name: string;
  type: string;
  notNull: boolean;
  /** As SQL. */
  default: string | null | undefined;
  /** In a database, one that can change what is equal. */
  collation?: string | null;
}

/** Something that only a database can tell: it holds if `query` gives a row. */
export interface Hazard {
  query: string;
  /** Where, what, and how to mend it. MySQL would cut it at a comma. */
  message: string;
}

/** The mend that always works. */
export const ADOPT = 'keep the column as it is with adoptStamps()';

/** The mend for a conversion that drizzle-kit's SQL cannot do. */
export const ADOPT_OR_COPY =
  'Keep the column as it is with adoptStamps(), or copy its values into a new one: see docs/adopting.md.';

/** `posts.created_at`. */
export function columnLabel(table: TableRef, column: string): string {
  return `${tableLabel(table)}.${column}`;
}

/** What is said of a column that is becoming `NOT NULL`, and cannot. */
export function holdsNull(place: string): string {
  return `${place} holds NULL. Fill those rows first with stamps off or ${ADOPT}`;
}

/** What is said of a column whose type was changed behind drizzle-kit's back. */
export function notAsDeclared(place: string, type: string): string {
  return `${place} is not the ${type} that the schema had. Declare the type that it has in a migration of its own first`;
}

/** The error for a migration that generate will not write. */
export function unsafeMigration(place: string, problem: string): StampsError {
  return new StampsError('UNSAFE_MIGRATION', `${place}: ${problem}`);
}
