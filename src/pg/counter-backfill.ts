import { groupColumns } from '../model/counter.js';
import type { ColumnModel, TableModel } from '../model/table.js';
import { changesIn, findColumn } from './names.js';
import { withSetting } from './plpgsql.js';
import { quoteName, quoteTable } from './quote.js';

/**
 * drizzle-kit adds a counter as `NOT NULL` without a default, which a table with rows refuses. This adds it nullable,
 * and at the end of the migration, when its group's columns exist too, numbers the rows from oldest to newest.
 */
export function numberExistingRows(sql: string, tables: TableModel[]): { sql: string; after: string[] } {
  const result = { sql, after: [] as string[] };
  for (const change of changesIn(sql)) {
    if (change.type !== 'addColumn') continue;
    const { table, column } = findColumn(tables, change) ?? {};
    if (!table || !column?.counter) continue;
    result.sql = result.sql.replace(change.statement, () => change.statement.replace(/ NOT NULL(?=[^"]*$)/, ''));
    result.after.push(
      backfill(table, column),
      `ALTER TABLE ${quoteTable(table)} ALTER COLUMN ${quoteName(column.name)} SET NOT NULL;`,
    );
  }
  return result;
}

function backfill(table: TableModel, counter: ColumnModel): string {
  const names = (columns: ColumnModel[]): string[] => columns.map(({ name }) => quoteName(name));
  const age = table.columns.filter(({ audit }) => audit?.role === 'createdAt');
  const order = [...names([...age, ...table.columns.filter(({ source }) => source.primary)]), 'tableoid', 'ctid'];
  return withSetting(
    'stamps.off',
    "'on'",
    `UPDATE ${quoteTable(table)} AS existing SET ${quoteName(counter.name)} = numbered.place FROM (`,
    '  SELECT tableoid AS part, ctid AS address,',
    `    row_number() OVER (PARTITION BY ${names(groupColumns(table, counter)).join(', ')} ORDER BY ${order.join(', ')}) AS place`,
    `  FROM ${quoteTable(table)}`,
    ') AS numbered WHERE existing.tableoid = numbered.part AND existing.ctid = numbered.address;',
  );
}
