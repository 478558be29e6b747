// What only the database can tell about a change to one of our columns. A migration and a push ask the same.
import { Column, is } from 'drizzle-orm';
import { getTableConfig, type SQLiteTable } from 'drizzle-orm/sqlite-core';
import { ADOPT, ADOPT_OR_COPY, columnLabel, type Hazard, holdsNull, type StoredColumn } from '../../../model/hazard.js';
import type { InstantSettings } from '../../../model/settings.js';
import { type ColumnModel, columnOf, type TableModel } from '../../../model/table.js';
import { misfitBare } from '../../common/stamp-drift.js';
import { sqlite } from '../helpers/engine.js';
import { HANDWRITTEN, NARROW_IT, neighbours } from '../triggers/neighbours.js';

const { quoteName, quoteText } = sqlite;

/** Statements that fail a migration if a hazard holds. Only a constraint's name can carry a message. */
export function guard(hazards: Hazard[]): string[] {
  if (hazards.length === 0) return [];
  const checks = hazards.map(
    ({ message }, index) => `\n  c${index} integer CONSTRAINT ${quoteName(message)} CHECK (c${index})`,
  );
  return [
    `CREATE TABLE stamps_guard (${checks.join(',')}\n);`,
    `INSERT INTO stamps_guard SELECT${hazards.map(({ query }) => `\n  NOT EXISTS (${query})`).join(',')};`,
    'DROP TABLE stamps_guard;',
  ];
}

/** SQLite keeps any value in any column, and compares values of different formats without complaint, and wrongly. */
export function misfitValue(column: string, { storage, precision = 6 }: InstantSettings): string {
  if (!storage)
    return `length(${column}) <> ${precision === 0 ? 19 : 20 + precision} OR substr(${column}, 11, 1) <> ' '`;
  const counts = storage === 'seconds' || storage === 'milliseconds';
  return `typeof(${column}) NOT IN (${counts ? "'integer', 'real'" : "'text'"}, 'null') OR ${misfitBare(column, storage)}`;
}

/** The values that a column's new definition cannot take. */
export function valueHazards(table: string, column: ColumnModel, before: StoredColumn): Hazard[] {
  const { instant, source } = column;
  const [place, name, type] = [columnLabel({ table }, column.name), quoteName(before.name), source.getSQLType()];
  const rows = (condition: string, message: string): Hazard => ({
    query: `SELECT 1 FROM ${quoteName(table)} WHERE ${condition}`,
    message,
  });
  const wrong = instant
    ? misfitValue(name, instant)
    : before.type.toLowerCase() !== type && `typeof(${name}) NOT IN ('${type}', 'null')`;
  const mend = instant ? `Pass the precision or storage that they have, or ${ADOPT}` : ADOPT_OR_COPY;
  return [
    ...(source.notNull && !before.notNull ? [rows(`${name} IS NULL`, holdsNull(place))] : []),
    ...(wrong ? [rows(wrong, `${place} holds values in another format. ${mend}`)] : []),
  ];
}

/**
 * An adopted stamp can become a `utcTimestamp()` without any SQL of drizzle-kit's. If none of its values fits, it is the
 * declaration that is wrong. A few strays must not stop every later migration: `check --db` reports those.
 */
export function misdeclaredFormat(model: TableModel, column: ColumnModel, table: string, stored: string): Hazard[] {
  if (!model.audit?.settings.adopted || !column.audit || !column.instant) return [];
  const name = quoteName(stored);
  return [
    {
      query: `SELECT 1 FROM (SELECT min(${misfitValue(name, column.instant)}) AS misfit FROM ${quoteName(table)} WHERE ${name} IS NOT NULL) WHERE misfit`,
      message: `${columnLabel(model, column.name)} holds values in another format. Pass the precision or storage that they have, or declare the column as it was`,
    },
  ];
}

/** A rebuild drops its table, and our triggers are lifted meanwhile, so `protect` would not see the cascade. */
export function cascadeIntoProtected(table: string, reached: string): Hazard {
  return {
    query: `SELECT 1 FROM ${quoteName(table)}, pragma_foreign_keys WHERE foreign_keys`,
    message: `Rebuilding ${table} would delete rows of ${reached}, which is protected from DELETE. Migrate through @libsql/client, which runs no ON DELETE actions, or take back the change`,
  };
}

/** Whether a column of ours comes with a key or a check: an actor with `references`, or a zone that can be null. */
export function bringsConstraint({ audit, codec, instant, source }: ColumnModel): boolean {
  if (audit) return audit.role.endsWith('By') && Boolean(audit.settings.actor?.references);
  return Boolean(codec?.text) && !instant && !source.notNull;
}

/** What a rebuild to this `definition` takes with it. `indexes` and `columns` are those that it brings back, if that is known. */
export function rebuildHazards(
  table: string,
  model: TableModel,
  definition: string,
  kept?: { indexes: string[]; columns: string[] },
): Hazard[] {
  const name = quoteText(table);
  const among = (names: string[]): string => `name COLLATE NOCASE IN (${names.map(quoteText).join(', ')})`;
  const attached = `SELECT 1 FROM sqlite_master WHERE tbl_name = ${name} COLLATE NOCASE AND sql IS NOT NULL`;
  const unknown = ['COLLATE ', 'ON CONFLICT', 'DEFERRABLE']
    .filter((clause) => !definition.toUpperCase().includes(clause))
    .map((clause) => `instr(upper(sql), '${clause}')`);
  const hazard = (harm: string, query: string): Hazard => ({
    query,
    message: `Rebuilding ${table} would ${harm}. ${ADOPT_OR_COPY}`,
  });
  return [
    // Cloudflare lets nobody look at its own tables.
    hazard(
      'break a foreign key to it, or run its ON DELETE action',
      `SELECT 1 FROM sqlite_master AS child, pragma_foreign_key_list(child.name) AS link WHERE child.type = 'table' AND child.name NOT GLOB '_cf_*' AND link.\`table\` = ${name} COLLATE NOCASE AND EXISTS (SELECT 1 FROM ${quoteName(table)})`,
    ),
    hazard('drop a handwritten trigger', `${attached} AND ${HANDWRITTEN}`),
    hazard(
      'drop a clause that the schema lacks, such as COLLATE or STRICT',
      `${attached} AND type = 'table' AND (${[...unknown, "sql NOT GLOB '*)'"].join(' OR ')})`,
    ),
    hazard('drop a UNIQUE, CHECK or key that the schema lacks', undeclaredConstraints(table, model)),
    hazard(
      'renumber its rowids, by which a virtual table may know its rows',
      `SELECT 1 FROM sqlite_master WHERE sql LIKE 'CREATE VIRTUAL%' AND instr(lower(sql), lower(${name})) AND EXISTS (SELECT 1 FROM ${quoteName(table)}) AND (SELECT group_concat(lower(type)) FROM pragma_table_info(${name}) WHERE pk) IS NOT 'integer'`,
    ),
    ...(kept
      ? [
          hazard(
            'drop an index that the schema lacks',
            `${attached} AND type = 'index' AND NOT ${among(kept.indexes)}`,
          ),
          hazard(
            'drop a column that the schema lacks',
            `SELECT 1 FROM pragma_table_xinfo(${name}) WHERE NOT ${among(kept.columns)}`,
          ),
        ]
      : []),
  ];
}

/** A query that has a row if the table has constraints beyond the schema's. `drizzle-kit pull` misses some. */
function undeclaredConstraints(table: string, model: TableModel): string {
  const { uniqueConstraints, indexes, foreignKeys, checks } = getTableConfig(model.source as SQLiteTable);
  const namesOf = (columns: readonly unknown[]): string =>
    columns.map((column) => (is(column, Column) ? columnOf(model, column)?.name : '')).join();
  const among = (names: string[]): string => `COLLATE NOCASE NOT IN (${names.map(quoteText).join(', ')})`;
  const unique = [
    ...model.columns.filter(({ source }) => source.isUnique).map(({ name }) => name),
    ...uniqueConstraints.map(({ columns }) => namesOf(columns)),
    ...indexes.flatMap(({ config }) => (config.unique && !config.where ? namesOf(config.columns) : [])),
  ];
  // The keys of our own columns come and go with their options.
  const keyed = [
    ...foreignKeys.flatMap((key) => key.reference().columns.map((column) => namesOf([column]))),
    ...model.columns.filter(({ ours }) => ours).map(({ name }) => name),
  ];
  const name = quoteText(table);
  const bare = "replace(replace(upper(sql), ' ', ''), char(10), '')";
  return [
    `SELECT 1 FROM pragma_index_list(${name}) AS listed WHERE origin = 'u' AND (SELECT group_concat(name) FROM pragma_index_info(listed.name)) ${among(unique)}`,
    `SELECT 1 FROM pragma_foreign_key_list(${name}) WHERE \`from\` ${among(keyed)}`,
    `SELECT 1 FROM sqlite_master WHERE name = ${name} COLLATE NOCASE AND length(${bare}) - length(replace(${bare}, 'CHECK(', 'CHECK')) > ${checks.length}`,
  ].join(' UNION ALL ');
}

/** libSQL's `ALTER COLUMN` takes the old definition to end at its first comma. */
export function garbledDefault(table: string, column: string): Hazard {
  return {
    query: `SELECT 1 FROM pragma_table_info(${quoteText(table)}) WHERE name = ${quoteText(column)} AND instr(dflt_value, ',')`,
    message: `${columnLabel({ table }, column)} has a default with a comma in it, which libSQL would garble. ${ADOPT_OR_COPY}`,
  };
}

/** Filling a new stamp is an update of every row, and SQLite cannot switch a trigger off. */
export function updateTriggers(model: TableModel): Hazard {
  const { table } = model;
  return {
    query: `SELECT 1 FROM (${neighbours(model)}) WHERE fires AND EXISTS (SELECT 1 FROM ${quoteName(table)})`,
    message: `Filling the new stamps of ${table} would fire a handwritten trigger for every row. ${NARROW_IT}, in a migration before this one`,
  };
}
