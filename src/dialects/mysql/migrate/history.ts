import { isHistory, isPlainCopy } from '../../../features/history/recording.js';
import { alterations, type Draft, type Edits } from '../../../model/draft.js';
import { qualify } from '../../../model/syntax.js';
import { MYSQL_LEXICON } from '../../../sql/lexicons.js';
import { Reader } from '../../../sql/reader.js';
import type { Statement } from '../../../sql/statements.js';
import { changesValues } from '../../common/history/losses.js';
import { mysql } from '../helpers/engine.js';
import { guard } from './conversions.js';

/** A new type that suits every live row can still round an old version. So all are tried in it before anything changes. */
export function guardRecordedValues(draft: Draft): Edits {
  const first = alterations(draft, 'retypeColumn', isPlainCopy).flatMap(({ column, place, before }) => {
    if (!before) return [];
    const [table, name] = [qualify(mysql, before.table.schema, before.table.table), mysql.quoteName(before.name)];
    const type = column.source.getSQLType();
    const differs = `NOT (old.${name} <=> tried.value OR CAST(old.${name} AS BINARY) <=> CAST(tried.value AS BINARY))`;
    return [
      // A run that was stopped leaves it on its connection.
      'DROP TEMPORARY TABLE IF EXISTS stamps_guard;',
      `CREATE TEMPORARY TABLE stamps_guard (id bigint PRIMARY KEY, value ${type} NULL);`,
      `INSERT INTO stamps_guard SELECT history_id, ${name} FROM ${table};`,
      guard({
        query: `SELECT 1 FROM ${table} AS old JOIN stamps_guard AS tried ON tried.id = old.history_id WHERE ${differs}`,
        message: changesValues(place, type.replace(/,.*/s, '…)')),
      }),
      'DROP TEMPORARY TABLE stamps_guard;',
    ];
  });
  return { first };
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
