// Every reach into the parts of Drizzle that its types hide.
import type { Column, SQL, Table } from 'drizzle-orm';

/** The settings that a builder collects and hands on, as the same object, to its column. */
export interface ColumnConfig {
  name: string;
  default: unknown;
  customTypeParams: object;
  [key: symbol]: unknown;
}

/** A column builder of any dialect, seen from inside. */
export interface Builder {
  config: ColumnConfig;
  build(table: Table): Column;
  /** PostgreSQL only. Drizzle 0.x returns a new builder around this one; 1.x returns this one. */
  array?(...size: unknown[]): object;
  default(value: SQL): unknown;
}

/** Opens a column builder. */
export function insideBuilder(builder: object): Builder {
  return builder as Builder;
}

/** The config of a column and, for a Drizzle 0.x array, those of the columns inside it, innermost first. */
export function configsOf(column: Column): ColumnConfig[] {
  const { config, baseColumn } = column as unknown as { config: ColumnConfig; baseColumn?: Column };
  return baseColumn ? [...configsOf(baseColumn), config] : [config];
}

/** One of Drizzle's dialect objects, such as `PgDialect`. */
export interface SqlRenderer {
  sqlToQuery(sql: SQL): { sql: string; params: unknown[] };
}

/** The dialect object of a Drizzle database, which carries its `casing`. */
export function rendererOf(db: object): SqlRenderer {
  return (db as { dialect: SqlRenderer }).dialect;
}

/** SQL as text, with values written by `literal`. Drizzle's own inlining garbles a `Date` and escapes too little. */
export function renderInline(code: SQL, renderer: SqlRenderer, literal: (value: unknown) => string): string {
  const marking: SqlRenderer = Object.create(renderer, { escapeParam: { value: () => '\0' } });
  const { sql, params } = marking.sqlToQuery(code);
  return sql.replaceAll('\0', () => literal(params.shift()));
}

/** A column's name in the database. Drizzle 0.x applies `casing` in its dialect object; in 1.x the name is final. */
export function columnName(column: Column, renderer: SqlRenderer): string {
  const { casing } = renderer as { casing?: { getColumnCasing(column: Column): string } };
  return casing?.getColumnCasing(column) ?? column.name;
}

/** The schema that a table was declared in, if any. */
export function schemaOf(table: Table): string | undefined {
  return (table as unknown as Record<symbol, string | undefined>)[Symbol.for('drizzle:Schema')];
}

/**
 * Makes an `$onUpdate` hook that knows its column. Drizzle calls a hook as a method of the column, under the alias
 * that the statement gave the table.
 */
export function hookWithColumn(value: (column: Column) => SQL): () => SQL {
  return function (this: Column): SQL {
    return value(this);
  };
}
