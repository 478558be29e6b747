import { is, SQL, sql } from 'drizzle-orm';
import { getTableConfig, type SQLiteTable } from 'drizzle-orm/sqlite-core';
import { renderSql } from '../../../model/render.js';
import type { TableModel } from '../../../model/table.js';
import { sqlite } from '../helpers/engine.js';

/** A unique index or constraint. Its parts are columns or SQL. */
export interface Unique {
  name: string | undefined;
  parts: readonly unknown[];
  where?: SQL | undefined;
}

/** All that is declared unique in a table, but for its primary key. */
export function uniquesOf({ source, columns }: TableModel): Unique[] {
  const { indexes, uniqueConstraints } = getTableConfig(source as SQLiteTable);
  return [
    ...columns.flatMap(({ source: column }) => (column.isUnique ? { name: column.uniqueName, parts: [column] } : [])),
    ...uniqueConstraints.map((unique) => ({ name: unique.getName(), parts: unique.columns })),
    ...indexes.flatMap(({ config }) => (config.unique ? { ...config, parts: config.columns } : [])),
  ];
}

/** SQL that is true for a row of the table that has the same values in an index's parts as `NEW`. */
export function collides(table: TableModel, parts: Unique['parts']): string {
  const list = parts
    .map((part) => renderSql(sql`${part}`, table.renderer, sqlite).replace(/\s+(asc|desc)$/i, ''))
    .join(', ');
  const fresh = table.columns.map(({ name, source }) => {
    const column = sqlite.quoteName(name);
    // REPLACE puts the default in place of a NULL that is not allowed, and only after BEFORE triggers have run.
    if (!source.notNull || source.default === undefined || !list.includes(name)) return `NEW.${column} AS ${column}`;
    const fallback = is(source.default, SQL) ? source.default : sql.param(source.default, source);
    return `COALESCE(NEW.${column}, ${renderSql(sql`${fallback}`, table.renderer, sqlite)}) AS ${column}`;
  });
  return `(${list}) = (SELECT ${list} FROM (SELECT ${fresh.join(', ')}) AS ${sqlite.quoteName(table.table)})`;
}
