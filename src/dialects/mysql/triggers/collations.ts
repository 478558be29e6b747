// A schema seldom knows its collations. Under another than its source's, a history would take two keys for one.
import type { Recording } from '../../../features/history/recording.js';
import { lines } from '../../../model/code.js';
import type { TableRef } from '../../../model/place.js';
import { qualify } from '../../../model/syntax.js';
import { mysql } from '../helpers/engine.js';

/** Statements that give a history table and its recorded columns the collations that the source has in the database. */
export function takeCollations({ source, history, recorded }: Recording): string[] {
  const pairs = (view: string): string =>
    lines(
      `FROM information_schema.${view} AS original, information_schema.${view} AS copy`,
      `  WHERE ${describes(source, 'original.table_schema', 'original.table_name')}`,
      `  AND ${describes(history, 'copy.table_schema', 'copy.table_name')}`,
    );
  const ofTable = `SELECT CONCAT('DEFAULT COLLATE ', original.table_collation) ${pairs('tables')}\n  AND copy.table_collation <> original.table_collation LIMIT 1`;
  const ofColumns = lines(
    `SELECT GROUP_CONCAT('MODIFY \`', REPLACE(copy.column_name, '\`', '\`\`'), '\` ', CONVERT(copy.column_type USING utf8mb4), ' COLLATE ', original.collation_name)`,
    `  ${pairs('columns')}`,
    '  AND copy.column_name = original.column_name AND copy.collation_name <> original.collation_name',
    `  AND copy.column_name IN (${recorded.map(({ name }) => mysql.quoteText(name)).join(', ')})`,
    // The catalog prints a question mark for an emoji in an enum's label.
    '  AND INSTR(copy.column_type, CHAR(63)) = 0',
  );
  const alter = mysql.quoteText(`ALTER TABLE ${qualify(mysql, history.schema, history.table)} `);
  return [
    'SET @stamps_limit = @@group_concat_max_len, group_concat_max_len = 16777216;',
    `SET @stamps_changes = CONCAT_WS(', ', (${ofTable}),\n(${ofColumns}));`,
    `SET @stamps_alter = IF(LENGTH(@stamps_changes) = 0, 'DO 0', CONCAT(${alter}, CONVERT(@stamps_changes USING utf8mb4))),\n  group_concat_max_len = @stamps_limit;`,
    'PREPARE stamps_alter FROM @stamps_alter;',
    'EXECUTE stamps_alter;',
    'DEALLOCATE PREPARE stamps_alter;',
  ];
}

/** The condition for the rows about one table in a view of the catalog. */
export function describes({ schema, table }: TableRef, schemaColumn: string, tableColumn = 'table_name'): string {
  return `${schemaColumn} = ${schema === undefined ? 'DATABASE()' : mysql.quoteText(schema)} AND ${tableColumn} = ${mysql.quoteText(table)}`;
}
