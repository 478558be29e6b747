// A table with history, as the kit sees it.
import { getTableName } from 'drizzle-orm';
import { toCamelCase, toSnakeCase } from 'drizzle-orm/casing';
import { NOTES } from '../../model/own-names.js';
import { invalidDeclaration, type TableRef, tableKey, tableLabel } from '../../model/place.js';
import { type ColumnModel, declarationsOf, placeOf, type TableModel } from '../../model/table.js';
import { type HistorySettings, historySettings, isStamp } from './settings.js';

/** A source, its history table, and what goes from one to the other. The columns are the source's. */
export interface Recording {
  source: TableModel;
  history: TableModel;
  settings: HistorySettings;
  recorded: ColumnModel[];
  key: ColumnModel[];
  /** The recorded columns whose change makes a version. */
  counted: ColumnModel[];
}

/** How a table is recorded, if it is. */
export function recordingOf(source: TableModel): Recording | undefined {
  const declared = declarationsOf<HistorySettings>(source, 'history');
  const settings = declared.at(-1);
  if (!settings) return undefined;
  // A loader can evaluate one call several times.
  const names = new Set(declared.map(({ history }) => getTableName(history)));
  if (names.size > 1)
    throw invalidDeclaration(source, `historyOf() makes both ${[...names].join(' and ')} of it. Keep one call.`);

  const recorded = source.columns.filter(({ key }) => settings.recorded.includes(key));
  const key = settings.key().flatMap((part) => recorded.filter((column) => column.key === part));
  const counted = recorded.filter((column) => key.includes(column) || !isStamp(column));
  return { source, history: source.read(settings.history), settings, recorded, key, counted };
}

/** The recordings of these tables. */
export function recordingsIn(tables: TableModel[]): Recording[] {
  return tables.flatMap((table) => recordingOf(table) ?? []);
}

/** Whether `historyOf()` made a table. */
export function isHistory({ source }: TableModel): boolean {
  return historySettings(source) !== undefined;
}

/** Refuses a schema that has only one of a source and its history, or another table in the place of either. */
export function refuseHalfHistories(tables: TableModel[]): void {
  const exported = new Map(tables.map((table) => [tableKey(table), table]));
  const sourceOf = (table: TableModel | undefined): TableRef | undefined => {
    const settings = table && historySettings(table.source);
    return settings && placeOf(settings.table);
  };
  for (const { source, history } of recordingsIn(tables)) {
    const found = sourceOf(exported.get(tableKey(history)));
    if (!found || tableKey(found) !== tableKey(source)) {
      const mend = exported.has(tableKey(history)) ? 'Pass it another name' : 'Export it, or remove the call';
      throw invalidDeclaration(source, `the schema lacks the ${tableLabel(history)} that historyOf() made. ${mend}.`);
    }
    const notes = exported.get(tableKey({ ...history, table: NOTES }));
    if (notes) throw invalidDeclaration(notes, 'history keeps a table of this name itself. Remove it from the schema.');
  }
  for (const table of tables) {
    const source = sourceOf(table);
    const found = source && exported.get(tableKey(source));
    if (source && !(found && recordingOf(found)))
      throw invalidDeclaration(table, `the schema lacks its source, ${tableLabel(source)}. Export that too.`);
  }
}

/** Whether the values of a column that history no longer has may go. Drizzle's `casing` may have made its name. */
export function isDiscarded({ settings }: Recording, name: string): boolean {
  return settings.discard.some((given) => [given, toSnakeCase(given), toCamelCase(given)].includes(name));
}

/** Whether a column is in a history table, and no guard for the columns of our helpers sees to it. */
export function isPlainCopy({ ours }: ColumnModel, table: TableModel): boolean {
  return !ours && isHistory(table);
}
