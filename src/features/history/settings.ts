// What historyOf() says about a history table, and the names that history stores.
import { type Column, getTableColumns, type Table } from 'drizzle-orm';
import { type ColumnNote, columnNote, type TableDeclaration } from '../../model/declarations.js';
import type { ColumnModel } from '../../model/table.js';

/** What made a version. A `baseline` is a row as a migration found it. */
export type Operation = 'baseline' | 'insert' | 'update' | 'delete';

/** The columns that a history table has beyond its source's. Only PostgreSQL has the last. */
export const OWN_COLUMNS = {
  historyId: 'history_id',
  historyOperation: 'history_operation',
  historyAt: 'history_at',
  historyBy: 'history_by',
  historyErased: 'history_erased',
  historyTransaction: 'history_transaction',
} as const;

/** One call of `historyOf()`. It is declared on the source, and noted on the history table's `historyId`. */
export interface HistorySettings extends TableDeclaration {
  type: 'history';
  history: Table;
  /** The keys of the source's columns that are recorded. */
  recorded: string[];
  discard: readonly string[];
  forEach: 'row' | 'statement';
  /** The keys of the source's primary key. It is a function, as a table's constraints can name later tables. */
  key(): string[];
}

/** The settings, on a history table's `historyId`. */
export const historyNote: ColumnNote<HistorySettings> = columnNote('history');

/** The settings of a table, if `historyOf()` made it. */
export function historySettings(table: Table): HistorySettings | undefined {
  const id: Column | undefined = getTableColumns(table).historyId;
  return id && historyNote.of(id);
}

/** Whether a column only says when or by whom a row was written, so that a change to it alone is no version. */
export function isStamp({ audit }: ColumnModel): boolean {
  return audit !== undefined && audit.role !== 'deletedAt';
}

/** The name of the index by which a row's versions are found. */
export function rowIndexName(history: string): string {
  return `${history}_row`;
}

/** How `history_erased` lists a column. */
export function erasedMark(column: string): string {
  return `<${encodeURIComponent(column)}>`;
}
