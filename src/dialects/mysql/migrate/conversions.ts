// MySQL converts between any two types without complaint, and turns a TIMESTAMP into a DATETIME in the session's zone.
import { nameBefore } from '../../../model/changes.js';
import {
  type Alteration,
  alterations,
  type Draft,
  type Edits,
  refuseConversion,
  refuseDependents,
} from '../../../model/draft.js';
import { ADOPT, type Hazard, holdsNull, notAsDeclared } from '../../../model/hazard.js';
import { dependentsOf } from '../../../model/inventory.js';
import { qualify } from '../../../model/syntax.js';
import { indexOfPhrase, spells } from '../../../sql/reader.js';
import type { Statement } from '../../../sql/statements.js';
import { mysql } from '../helpers/engine.js';

/** A type's name, what stands in its brackets, and which types its values convert to. */
interface SqlType {
  name: string;
  size: number;
  family: 'day' | 'time' | 'other';
}

/** Makes each change to one of our columns keep every value, or stop the migration before anything has changed. */
export function guardConversions(draft: Draft): Edits {
  const modified = alterations(draft, 'retypeColumn');
  for (const alteration of modified) refuseUnsafe(draft, alteration);
  const first = [
    ...modified.flatMap(valueHazards),
    ...alterations(draft, 'addColumn').flatMap((added) => missingValues(draft, added)),
  ].map(guard);
  // Whatever the snapshot says: a custom migration may have made the column a TIMESTAMP.
  if (!modified.some(isDay)) return { first };
  return {
    first,
    before: ['SET @stamps_zone = @@session.time_zone;', "SET time_zone = '+00:00';"],
    after: ['SET time_zone = @stamps_zone;'],
  };
}

/** The columns of ours whose values an existing migration shifts, because nothing in it sets a zone. */
export function unpinnedConversions(draft: Draft): string[] {
  const setsZone = ({ tokens }: Statement): boolean =>
    spells(tokens, 0, 'SET') && indexOfPhrase(tokens, 'TIME_ZONE =') >= 0;
  const shifted = alterations(draft, 'retypeColumn').filter(
    (one) => one.column.instant && isDay(one) && parseType(one.before?.type ?? '').name === 'timestamp',
  );
  return draft.statements.some(setsZone) ? [] : shifted.map(({ place }) => place);
}

/** Takes a type apart. */
export function parseType(type: string): SqlType {
  const [, name = '', size = 0] = /^(\w*)\s*(?:\((\d+))?/.exec(type.toLowerCase()) ?? [];
  return {
    name,
    size: Number(size),
    family: /^(timestamp|datetime|date)$/.test(name) ? 'day' : name === 'time' ? name : 'other',
  };
}

/** SQL that is true for `0000-00-00` and its like, which are no days. */
export function isZeroDate(column: string): string {
  return `MONTH(${column}) * DAYOFMONTH(${column}) = 0 OR CAST(${column} AS CHAR) LIKE '0000%'`;
}

function isDay({ column }: Alteration): boolean {
  return parseType(column.source.getSQLType()).family === 'day';
}

function refuseUnsafe(draft: Draft, { change, column, place, before }: Alteration): void {
  const to = column.source.getSQLType();
  if (!before || parseType(before.type).name === parseType(to).name) return;
  if (parseType(before.type).family !== parseType(to).family) refuseConversion(place, before.type, to);
  refuseDependents(place, dependentsOf(draft.inventoryAt(change.statement), change.table, change.column));
}

function valueHazards(alteration: Alteration): Hazard[] {
  const { column, place, before } = alteration;
  if (!before) return [];
  const { schema, table } = before.table;
  const name = mysql.quoteName(before.name);
  const type = column.source.getSQLType();
  const rows = (condition: string | false | undefined, message: string): Hazard[] =>
    condition ? [{ query: `SELECT 1 FROM ${qualify(mysql, schema, table)} WHERE ${condition}`, message }] : [];
  const retyped = {
    query: `SELECT 1 FROM information_schema.columns WHERE table_schema = ${schema ? mysql.quoteText(schema) : 'DATABASE()'} AND table_name = ${mysql.quoteText(table)} AND column_name = ${mysql.quoteText(before.name)} AND data_type NOT IN ('timestamp', 'datetime', 'date')`,
    message: notAsDeclared(place, before.type),
  };
  return [
    ...(isDay(alteration) ? [retyped] : []),
    ...rows(column.source.notNull && !before.notNull && `${name} IS NULL`, holdsNull(place)),
    ...rows(
      isDay(alteration) && isZeroDate(name),
      `${place} holds a zero date. Correct such values with stamps off or ${ADOPT}`,
    ),
    ...rows(
      changedBy(name, parseType(before.type), parseType(type)),
      `${place} holds a value that ${type} would change. Correct or round such values with stamps off or ${ADOPT}`,
    ),
  ];
}

/** SQL that is true for a value that the new type cannot hold, if there can be one. */
function changedBy(name: string, from: SqlType, to: SqlType): string | undefined {
  if (to.name === 'date') return `${name} <> CAST(${name} AS DATE)`;
  if (to.family !== 'other') return to.size < 6 ? `MICROSECOND(${name}) % ${10 ** (6 - to.size)} <> 0` : undefined;
  if (to.name === 'varchar')
    return from.name === 'varchar' && from.size <= to.size ? undefined : `CHAR_LENGTH(${name}) > ${to.size}`;
  if (to.name === from.name || !to.name.endsWith('int')) return undefined;
  const whole = `CAST(${name} AS CHAR) NOT REGEXP '^(0|-?[1-9][0-9]*)$'`;
  return to.name === 'int' ? `${whole} OR ABS(${name}) > 2147483647` : whole;
}

/** Existing rows would get a zero date, or the like. */
function missingValues({ changes }: Draft, { change, column: { source }, place }: Alteration): Hazard[] {
  if (!source.notNull || source.default !== undefined) return [];
  const [{ schema, table }] = nameBefore(changes, change);
  const message = `${place} is NOT NULL and has no value for existing rows. Give it a default or add it as nullable and fill it`;
  return [{ query: `SELECT 1 FROM ${qualify(mysql, schema, table)}`, message }];
}

/** Outside a routine, MySQL has no statement that raises an error. But it quotes a wrong value of this setting. */
export function guard({ query, message }: Hazard): string {
  return `SET sql_mode = IF(EXISTS (${query}), ${mysql.quoteText(message)}, @@sql_mode);`;
}
