import { isHistory, isPlainCopy } from '../../../features/history/recording.js';
import { alterations, type Draft, type Edits } from '../../../model/draft.js';
import type { ObjectId } from '../../../model/objects.js';
import { qualify } from '../../../model/syntax.js';
import { MYSQL_LEXICON } from '../../../sql/lexicons.js';
import { Reader } from '../../../sql/reader.js';
import type { Statement } from '../../../sql/statements.js';
import { changesValues } from '../../common/history/losses.js';
import { mysql } from '../helpers/engine.js';
import { isSame } from '../triggers/object.js';
import { guard } from './conversions.js';

/** A new type that suits every live row can still round an old version. So each must survive the way there and back, before anything changes. */
export function guardRecordedValues(draft: Draft): Edits {
  const first = alterations(draft, 'retypeColumn', isPlainCopy).flatMap(({ column, place, before }) => {
    if (!before) return [];
    const [table, name] = [qualify(mysql, before.table.schema, before.table.table), mysql.quoteName(before.name)];
    const type = column.source.getSQLType();
    const differs = `NOT (${survives(`old.${name}`, before.type, type)})`;
    return [
      // A run that was stopped leaves it on its connection.
      'DROP TEMPORARY TABLE IF EXISTS stamps_guard;',
      `CREATE TEMPORARY TABLE stamps_guard (id bigint PRIMARY KEY, value ${type} NULL, back ${before.type} NULL) CHARACTER SET utf8mb4;`,
      `INSERT IGNORE INTO stamps_guard SELECT history_id, ${name}, NULL FROM ${table};`,
      'UPDATE IGNORE stamps_guard SET back = value;',
      guard({
        query: `SELECT 1 FROM ${table} AS old LEFT JOIN stamps_guard AS tried ON tried.id = old.history_id WHERE ${differs}`,
        message: changesValues(place, type.replace(/,.*/s, '…)')),
      }),
      'DROP TEMPORARY TABLE stamps_guard;',
    ];
  });
  return { first };
}

/** Whether `tried.value` and `tried.back` are still the `old` value. Text is compared as bytes, whatever its collation. */
function survives(old: string, from: string, to: string): string {
  const bytes = (value: string, type: string): string =>
    `CAST(${isText(type) ? `CONVERT(${value} USING utf8mb4)` : value} AS BINARY)`;
  const sameText = `${bytes(old, from)} <=> ${bytes('tried.value', to)}`;
  if (!isText(from)) return `(${old} <=> tried.value OR ${sameText}) AND ${isSame(old, 'tried.back')}`;
  return `${sameText} AND ${bytes(old, from)} <=> ${bytes('tried.back', from)}`;
}

function isText(type: string): boolean {
  return /^(\w*(char|text)|enum|set)\b/i.test(type);
}

/** Triggers are made one by one, and in between a history would get inserts without their deletes. Its start unlocks. */
export function holdWriters(objects: ObjectId[]): string[] {
  const tablesOf = (kind: ObjectId['kind']): string[] =>
    objects.filter((id) => id.kind === kind).map(({ schema, table }) => qualify(mysql, schema, table));
  const tables = [...new Set(tablesOf('trigger'))];
  if (!tablesOf('history').some((source) => tables.includes(source))) return [];
  return [`LOCK TABLES ${tables.map((table) => `${table} WRITE`).join(', ')};`];
}

/** Drizzle 0.x makes a renamed table's primary key anew, which MySQL refuses for a column that numbers its rows. */
export function keepHistoryKeys({ statements, tables }: Draft): Edits {
  const histories = tables.filter(isHistory);
  const remakesKey = (statement: Statement): boolean => {
    const sql = new Reader(statement, MYSQL_LEXICON);
    const name = sql.take('ALTER TABLE') && sql.path().at(-1);
    return histories.some(({ table }) => table === name) && sql.take('DROP PRIMARY KEY', 'ADD PRIMARY KEY');
  };
  return { replace: new Map(statements.filter(remakesKey).map((statement) => [statement, []])) };
}
