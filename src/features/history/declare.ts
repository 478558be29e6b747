import { type Column, getTableColumns, getTableName, type Table } from 'drizzle-orm';
import { toSnakeCase } from 'drizzle-orm/casing';
import { auditNote, declareOnTable, keepValueNotes } from '../../model/declarations.js';
import { bareCopy, isBuilder, originalName, schemaOf, takeName } from '../../model/drizzle-internals.js';
import type { Chain } from '../../model/engine.js';
import { invalidDeclaration } from '../../model/place.js';
import { placeOf } from '../../model/table.js';
import { StampsError, show } from '../../support/errors.js';
import { checkOptions, listOf, type Rules, refuseOption, someText } from '../../support/options.js';
import { instantColumn } from '../columns/factories.js';
import type { HistoryEngine } from './engine.js';
import { type HistorySettings, historyNote, historySettings, OWN_COLUMNS } from './settings.js';
import type { HistoryOptions } from './types.js';

type Columns = Record<string, Column>;
type CreateTable = (name: string, columns: object, extraConfig?: (columns: Columns) => object[]) => Table;

/** PostgreSQL's 63 bytes, less what the names of the indexes add. */
const LONGEST_NAME = 58;

/** How history stores a time. */
export const INSTANT = { precision: undefined, withTimezone: true };

/** `historyOf()`, for any dialect. */
export function declareHistory(engine: HistoryEngine, source: Table, options: HistoryOptions = {}): Table {
  if (!engine.isTable(source) || historySettings(source) || originalName(source) !== getTableName(source))
    refuseOption('historyOf()', `${show(source)} is not an ordinary table of this dialect. Pass one, without alias()`);
  checkOptions(`${getTableName(source)}, historyOf()`, options, rulesFor(engine));
  const { name = `${getTableName(source)}_history`, exclude = [], retired = {}, discard = [] } = options;
  const createTable = engine.tablesIn(schemaOf(source)) as CreateTable;
  const recorded = recordedColumns(source, exclude);
  const kept = getTableColumns(createTable(name, retired));
  refuseClashes(source, name, recorded, kept, discard);

  const key = (): string[] => keyOf(engine, source, exclude);
  const own = ownColumns(engine, source);
  const copies = Object.entries({ ...recorded, ...kept }).map(([key, column]) => [key, copyOf(engine, column)]);
  const history = createTable(name, { ...own, ...Object.fromEntries(copies) }, (columns) =>
    engine.indexes(
      name,
      key().map((part) => columns[part] as Column),
      columns,
    ),
  );
  engine.finish?.(history, source);

  const { forEach = 'statement' } = options;
  const settings: HistorySettings = {
    ...{ type: 'history', table: source, history },
    ...{ recorded: Object.keys(recorded), discard, forEach, key },
  };
  historyNote.put(own.historyId, settings);
  refuseEarly(key);
  declareOnTable(settings);
  return history;
}

/** Makes a table of the history's dialect and schema. */
export function tableBeside(engine: HistoryEngine, history: Table, name: string, columns: object): Table {
  return (engine.tablesIn(schemaOf(history)) as CreateTable)(name, columns);
}

function rulesFor({ forEach }: HistoryEngine): Rules<HistoryOptions> {
  return {
    name: someText,
    exclude: listOf(someText, 0),
    retired: {
      expected: "an object of column builders, such as { code: text('code') }",
      accepts: (value) => typeof value === 'object' && value !== null && Object.values(value).every(isBuilder),
    },
    discard: listOf(someText, 0),
    forEach,
  };
}

function recordedColumns(source: Table, exclude: readonly string[]): Columns {
  const columns: Columns = getTableColumns(source);
  const unknown = exclude.find((key) => !Object.hasOwn(columns, key));
  if (!unknown) return Object.fromEntries(Object.entries(columns).filter(([key]) => !exclude.includes(key)));
  throw refusal(
    source,
    `exclude names ${show(unknown)}, which is not a column. Use one of the keys ${Object.keys(columns).join(', ')}`,
  );
}

function refuseClashes(
  source: Table,
  name: string,
  recorded: Columns,
  kept: Columns,
  discard: readonly string[],
): void {
  if (new TextEncoder().encode(name).length > LONGEST_NAME || name === getTableName(source))
    throw refusal(source, `${show(name)} is taken, or over ${LONGEST_NAME} bytes long. Pass another name`);
  const names = ([key, column]: [string, Column]): string[] =>
    [key, column.name, column.keyAsName ? toSnakeCase(column.name) : ''].filter(Boolean);
  const sharing = (columns: Columns, taken: readonly string[]): string | undefined =>
    Object.entries(columns).find((entry) => names(entry).some((one) => taken.includes(one)))?.[0];
  const all = { ...recorded, ...kept };

  const own = sharing(all, Object.entries(OWN_COLUMNS).flat());
  if (own) throw refusal(source, `a history table has a ${own} of its own. Rename the column, or exclude it`);
  const twice = sharing(kept, Object.entries(recorded).flatMap(names));
  if (twice) throw refusal(source, `${twice} is both recorded and retired. Remove it from retired, or rename one`);
  const wanted = sharing(all, discard);
  if (wanted) throw refusal(source, `discard names ${wanted}, which is still recorded or retired. Remove it there`);
}

function ownColumns(engine: HistoryEngine, source: Table): Record<string, object> & { historyId: object } {
  const actor = Object.values<Column>(getTableColumns(source))
    .map((column) => auditNote.of(column)?.settings.actor)
    .find(Boolean);
  return {
    historyId: engine.idColumn(OWN_COLUMNS.historyId),
    historyOperation: (engine.textColumn(OWN_COLUMNS.historyOperation) as Chain).notNull(),
    historyAt: instantColumn(engine, OWN_COLUMNS.historyAt, INSTANT).notNull(),
    historyBy: engine.actorColumn(OWN_COLUMNS.historyBy, actor ?? { type: 'text' }),
    historyErased: engine.textColumn(OWN_COLUMNS.historyErased),
    ...engine.moreColumns?.(),
  };
}

function copyOf(engine: HistoryEngine, column: Column): object {
  const plain = engine.unnumbered?.(column);
  return plain ? takeName(plain, column) : keepValueNotes(bareCopy(engine.integer(''), column));
}

function keyOf(engine: HistoryEngine, source: Table, exclude: readonly string[]): string[] {
  const columns = Object.entries<Column>(getTableColumns(source));
  const single = columns.filter(([, { primary }]) => primary).map(([, column]) => column);
  const key = (single.length > 0 ? single : engine.compositeKey(source)).flatMap(({ name }) =>
    columns.filter(([, column]) => column.name === name).map(([key]) => key),
  );
  if (key.length === 0) throw refusal(source, "a row's versions are known by its primary key. Give the table one");
  const excluded = key.find((part) => exclude.includes(part));
  if (excluded) throw refusal(source, `exclude names ${excluded}, which is in the primary key. Remove it there`);
  return key;
}

/** If the table's constraints cannot be read yet, a wrong key is refused when they are. */
function refuseEarly(key: () => string[]): void {
  try {
    key();
  } catch (error) {
    if (error instanceof StampsError) throw error;
  }
}

function refusal(source: Table, problem: string): StampsError {
  return invalidDeclaration(placeOf(source), `historyOf(): ${problem}.`);
}
