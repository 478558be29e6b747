// What tells live rows from deleted ones in queries and indexes.
import { aliasedTable, Column, getTableColumns, getTableName, is, SQL, sql, Table } from 'drizzle-orm';
import { subqueryOf, tableAs } from '../../model/drizzle-database.js';
import { schemaOf, tableOf } from '../../model/drizzle-internals.js';
import { StampsError } from '../../support/errors.js';
import { softTable } from './table.js';
import type { SoftDeletable } from './types.js';

const LIVE_ONLY = Symbol.for('drizzle-stamps.liveOnly');

/**
 * The condition that a row is not soft-deleted. It takes a table, or what a relational query gives its callback.
 *
 * ```ts
 * db.query.posts.findMany({ where: isLive }); // in Drizzle 1.x, where: { RAW: isLive }
 * // WHERE "posts"."deleted_at" IS NULL
 * ```
 */
export function isLive<T extends Table>(table: SoftDeletable<T>): SQL;
export function isLive(columns: Record<string, Column>): SQL;
export function isLive(given: object): SQL {
  return liveCondition(
    'isLive()',
    is(given, Table) ? given : (tableIn(Object.values(given ?? {})) ?? (given as Table)),
  );
}

/** `live()`, for any dialect. Drizzle's own query builder would fix the columns' names without knowing the `casing`. */
export function liveRows<Rows>(table: Table): Rows {
  softTable('live()', table);
  const [name, schema] = [getTableName(table), schemaOf(table)];
  // Under an alias, a column is written without its schema.
  const rows = schema === undefined ? table : aliasedTable(table, name);
  const select = sql`select * from ${tableAs(table, name)} where ${liveCondition('live()', rows)}`;
  return subqueryOf(table, select, name, Object.fromEntries(Object.entries(getTableColumns(rows)))) as Rows;
}

/** Limits an index on `parts` to live rows. Drizzle's own `where()` would replace that limit, so here it adds to it. */
export function liveIndex<Index extends { where(condition: SQL): Index }>(index: Index, parts: unknown[]): Index {
  const table = tableIn(parts);
  if (!table)
    throw new StampsError('INVALID_OPTION', 'uniqueLive(): on() names no column. Pass one, as in on(t.slug).');
  // It is worked out when it is written, by which time `adoptStamps()` has run.
  const lazy = { getSQL: () => liveCondition('uniqueLive()', table), shouldOmitSQLParens: () => true };
  const replace = index.where.bind(index);
  const where = (own?: SQL): Index =>
    replace(Object.assign(own ? sql`${lazy} and (${own})` : sql`${lazy}`, { [LIVE_ONLY]: { own } }));
  return Object.assign(where(), { where });
}

/** If an index's `WHERE` is from {@link liveIndex}, the condition that the user added, if any. */
export function liveLimit(where: SQL | undefined): { own: SQL | undefined } | undefined {
  return where && Reflect.get(where, LIVE_ONLY);
}

function liveCondition(owner: string, table: Table): SQL {
  return sql`${softTable(owner, table).deletedAt} is null`;
}

function tableIn(parts: unknown[]): Table | undefined {
  return parts
    .map((part) => (is(part, Column) ? tableOf(part) : is(part, SQL) ? tableIn(part.queryChunks) : undefined))
    .find(Boolean);
}
