import { isPlainCopy } from '../../../features/history/recording.js';
import type { Push } from '../../../model/dialect.js';
import type { Query } from '../../../model/drift.js';
import { arrayDepth, valueTraits } from '../../../model/drizzle-internals.js';
import { columnLabel } from '../../../model/hazard.js';
import { clip } from '../../../model/names.js';
import { NOTES } from '../../../model/own-names.js';
import type { TableModel } from '../../../model/table.js';
import { CONVERTS_VERSIONS, changesValues } from '../../common/history/losses.js';
import { refuseHistoryLosses } from '../../common/history/push.js';
import {
  CONVERTS,
  ifRows,
  nullHazards,
  type PushHazard,
  refuseUnsafePush,
  resembles,
  type Step,
} from '../../common/push-guard.js';
import { pg } from '../helpers/engine.js';
import { quoteIn, quoteName, quoteTable, quoteText } from '../helpers/quote.js';
import { parseType } from '../helpers/sql-type.js';
import { changesZone, conversion, isWidening } from '../migrate/conversions.js';
import { isVersion1Counter, NOTE_VERSION_1 } from '../triggers/counter/version-1.js';
import { createNotes, dropEmptyNotes, openPolicy } from '../triggers/history/notes.js';
import { classOf } from '../triggers/plpgsql.js';
import { liveHistories } from './history.js';
import {
  type Catalog,
  type CatalogColumn,
  type CatalogTable,
  isOurs,
  type Named,
  readCatalog,
  selectJson,
} from './read.js';

/**
 * Drops those of our triggers that would make the server refuse the coming push, and no others: a push can wait at
 * a prompt while the application writes. Returns, for each, the statements that put it back.
 */
export async function clearForPush(
  query: Query,
  tables: TableModel[],
  { line, discarded, mayDropSchema, sees }: Push,
): Promise<string[][]> {
  const catalog = await readCatalog(query);
  // A policy that hides rows must be an error, and not make a table look empty.
  await query('SET LOCAL row_security = off');
  await refuseHistoryLosses(liveHistories(query, catalog), tables, catalog.tables.filter(sees), discarded);
  await refuseUnsafePush(
    query,
    pg,
    new Map(tables.map((model) => [model, catalog.findTable(model)])),
    catalog.tables.filter(sees),
    (step) => [...typeHazards(step, line, catalog), ...lostLabels(step, catalog), ...nullHazards(pg, step)],
  );

  if ([...catalog.functions.values()].some(isVersion1Counter)) await query(NOTE_VERSION_1);
  const models = new Map(tables.map((model) => [catalog.findTable(model), model]));
  const added = tables.filter((model) => !catalog.findTable(model));
  const futuresOf = (table: CatalogTable): TableModel[] => {
    const model = models.get(table);
    if (model || !sees(table)) return model ? [model] : [];
    // Push will ask whether it is renamed.
    const likely = added.filter((one) => resembles(table, one));
    return likely.length > 0 ? likely : added;
  };
  const schemasInUse = new Set(['public', ...tables.map(({ schema }) => schema && clip(schema))]);
  const goes = ({ visible, schema }: Named): boolean => !visible && !schemasInUse.has(schema) && mayDropSchema(schema);
  const lifted: string[][] = [];

  for (const table of catalog.tables) {
    const futures = futuresOf(table);
    const changing = table.columns
      .filter((column) => futures.some((model) => willChange(column, model)))
      .map(({ name }) => name);

    for (const trigger of table.triggers) {
      const code = catalog.functions.get(trigger.function);
      if (!code || trigger.inherited || !isOurs(trigger, catalog)) continue;
      const schemaGoes = goes(code);
      if (!schemaGoes && !trigger.pinned.some((name) => changing.includes(name))) continue;

      await query(`DROP TRIGGER ${quoteName(trigger.name)} ON ${quoteIn(table.schema, table.name)}`);
      const saved = await selectJson<{ sql: string }>(query, `SELECT pg_get_functiondef(${code.oid}) AS sql`);
      if (schemaGoes) await query(`DROP FUNCTION ${quoteIn(code.schema, code.name)}()`);
      lifted.push([...saved.map(({ sql }) => sql), trigger.definition]);
    }
  }
  for (const notes of catalog.tables.filter((table) => table.name === NOTES && goes(table)))
    lifted.push(await liftNotes(query, notes.schema));
  return lifted;
}

/** Notes would keep their schema from being dropped. */
async function liftNotes(query: Query, schema: string): Promise<string[]> {
  const notes = quoteIn(schema, NOTES);
  const saved = quoteText(JSON.stringify(await selectJson(query, `SELECT * FROM ${notes}`)));
  const [{ secured } = {}] = await query(`SELECT ${classOf(notes, 'relrowsecurity')} AS secured`);
  for (const statement of [`DELETE FROM ${notes}`, ...dropEmptyNotes(schema)]) await query(statement);
  return [
    createNotes(schema),
    `INSERT INTO ${notes} SELECT * FROM json_populate_recordset(NULL::${notes}, ${saved})`,
    ...(secured ? openPolicy(notes) : []),
  ];
}

/** Push would stop half-way at an enum's label that only an old version still has. */
function lostLabels({ model, table, column, before }: Step, catalog: Catalog): PushHazard[] {
  const live = isPlainCopy(column, model) && catalog.findTable(table)?.columns.find((one) => one === before);
  const kept = valueTraits(column.source).item.enumValues ?? [];
  return (live ? live.enumValues : [])
    .filter((label) => !kept.includes(label))
    .map((label) => ({
      query: `SELECT 1 FROM ${quoteTable(table)} WHERE jsonb_exists(to_jsonb(${quoteName(before?.name ?? '')}), ${quoteText(label)})`,
      message: changesValues(columnLabel(model, column.name), `an enum without ${quoteText(label)}`),
    }));
}

/** When in doubt it will: that only lifts a trigger for the length of the push. */
function willChange(column: CatalogColumn, model: TableModel): boolean {
  const wanted = model.columns.find(({ name }) => clip(name) === column.name)?.source;
  if (!wanted || column.generated || wanted.generated) return true;
  const valuesDiffer = column.enumValues.length > 0 && column.enumValues.join() !== wanted.enumValues?.join();
  return valuesDiffer || !isSameType(column.type, wanted.getSQLType());
}

function typeHazards(step: Step, line: Push['line'], catalog: Catalog): PushHazard[] {
  const { model, table, column, before } = step;
  const type = column.source.getSQLType().replace(/(\[\d*\])*$/, '[]'.repeat(arrayDepth(column.source)));
  if (!before || (isSameType(before.type, type) && parseType(before.type).array === parseType(type).array)) return [];
  if (isPlainCopy(column, model)) return [ifRows(pg, step, CONVERTS_VERSIONS)];
  if (line === '1.x' && isWidening(before.type, type) && !changesZone(before.type, type)) return [];
  const name = quoteName(column.name);
  const alter = `ALTER TABLE ${quoteTable(table)} ALTER COLUMN ${name} SET DATA TYPE ${type} USING ${name}::${type};`;
  const drops = (catalog.findTable(table)?.triggers ?? [])
    .filter((trigger) => isOurs(trigger, catalog) && trigger.pinned.includes(before.name))
    .map((trigger) => `DROP TRIGGER ${quoteName(trigger.name)} ON ${quoteTable(table)};`);
  const sql = (): string[] => [...drops, conversion(table, column, before.type, type, alter)];
  return [{ ...ifRows(pg, step, CONVERTS), sql }];
}

function isSameType(one: string, other: string): boolean {
  const [first, second] = [parseType(one), parseType(other)];
  return first.name === second.name && first.size === second.size;
}
