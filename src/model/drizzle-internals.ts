// The reaches into the parts of Drizzle's columns and tables that its types hide.
import type { Column, SQL, Table } from 'drizzle-orm';

/** The settings that a builder collects and hands on, as the same object, to its column. */
export interface ColumnConfig {
  name: string;
  default: unknown;
  hasDefault: boolean;
  dataType: string;
  customTypeParams: object;
  /** Of an array, in Drizzle 1.x. */
  dimensions?: number;
  [key: symbol]: Record<string, unknown> | undefined;
}

/** A column builder of any dialect, seen from inside. */
export interface Builder {
  config: ColumnConfig;
  build(table: Table): Column;
  /** PostgreSQL only. Drizzle 0.x returns a new builder around this one; 1.x returns this one. */
  array?(...size: unknown[]): object;
  default(value: SQL): unknown;
}

/** Whether a value is a column builder, as opposed to a table's finished column. */
export function isBuilder(value: unknown): boolean {
  return typeof (value as Partial<Builder> | undefined)?.build === 'function';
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

/** How many array dimensions a column has. */
export function arrayDepth(column: Column): number {
  return (column as { dimensions?: number }).dimensions ?? configsOf(column).length - 1;
}

/**
 * Makes a column bring a constraint into its table's extra config, where drizzle-kit finds it. Drizzle assigns the
 * user's own extra config after it has built the columns, so a setter catches that.
 */
export function addToExtraConfig(builder: object, constraint: (table: Table) => object): void {
  const slot = Symbol.for('drizzle:ExtraConfigBuilder');
  const column = insideBuilder(builder);
  const { build } = column;
  const seen = new WeakSet<Table>();
  column.build = (table) => {
    if (!seen.has(table)) {
      seen.add(table);
      const inner = Object.defineProperty({}, slot, Object.getOwnPropertyDescriptor(table, slot) ?? { writable: true });
      const all = (columns: unknown): unknown[] => [
        ...Object.values(Reflect.get(inner, slot)?.(columns) ?? []),
        constraint(table),
      ];
      Object.defineProperty(table, slot, {
        get: () => all,
        set: (own) => Reflect.set(inner, slot, own),
        configurable: true,
      });
    }
    return build.call(column, table);
  };
}

/** A foreign key, as Drizzle describes it. */
export interface ForeignKey {
  columns: readonly Column[];
  foreignTable: Table;
  foreignColumns: readonly Column[];
  onDelete?: string | undefined;
  onUpdate?: string | undefined;
}

/** Opens a foreign key of any dialect. */
export function readForeignKey(key: { reference(): object } & Pick<ForeignKey, 'onDelete' | 'onUpdate'>): ForeignKey {
  return { ...(key.reference() as ForeignKey), onDelete: key.onDelete, onUpdate: key.onUpdate };
}

/** The table that a column belongs to. */
export function tableOf(column: Column): Table {
  return (column as Column & { table: Table }).table;
}

/** One of Drizzle's dialect objects, such as `PgDialect`. */
export interface SqlRenderer {
  sqlToQuery(sql: SQL): { sql: string; params: unknown[] };
}

/** SQL as text, with values written by `literal`. Drizzle's own inlining garbles a `Date` and escapes too little. */
export function renderInline(code: SQL, renderer: SqlRenderer, literal: (value: unknown) => string): string {
  const marking: SqlRenderer = Object.create(renderer, { escapeParam: { value: () => '\0' } });
  const { sql: text, params } = marking.sqlToQuery(code);
  return text.replaceAll('\0', () => literal(params.shift()));
}

/** A column's name in the database. Drizzle 0.x applies `casing` in its dialect object; in 1.x the name is final. */
export function columnName(column: Column, renderer: SqlRenderer): string {
  const { casing } = renderer as { casing?: { getColumnCasing(column: Column): string } };
  return casing?.getColumnCasing(column) ?? column.name;
}

/** Gives a column an SQL type that is worked out when drizzle-kit asks, by which time all tables exist. */
export function withLateType<T extends object>(builder: T, type: () => string): T {
  const column = insideBuilder(builder);
  const { build } = column;
  column.build = (table) => Object.assign(build.call(column, table), { getSQLType: type });
  return builder;
}

/** What makes a column more than a name and a type. */
const CONSTRAINTS =
  'notNull default defaultFn onUpdateFn hasDefault primaryKey isUnique uniqueName uniqueType generated generatedIdentity autoIncrement hasOnUpdateNow onUpdateNowFsp';

/** Turns a builder into one for a column of another's name, type and conversions, and nothing else. */
export function bareCopy(builder: object, column: Column): object {
  const { baseColumn, constructor: Class } = column as Column & { baseColumn?: Column };
  const config = { ...configsOf(column).at(-1) } as ColumnConfig;
  for (const part of CONSTRAINTS.split(' ')) {
    if (part in config) Reflect.set(config, part, typeof Reflect.get(config, part) === 'boolean' ? false : undefined);
  }
  const item = baseColumn && insideBuilder(bareCopy({}, baseColumn));
  const lateType = Object.hasOwn(column, 'getSQLType') && { getSQLType: column.getSQLType };
  const build = (table: Table): Column =>
    Object.assign(Reflect.construct(Class, [table, config, item?.build(table)]), lateType);
  return Object.assign(builder, { config, build });
}

/** Gives a builder a column's name, to which `casing` then applies as it did there. */
export function takeName(builder: object, { name, keyAsName }: Column): object {
  Object.assign(insideBuilder(builder).config, { name, keyAsName });
  return builder;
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

/** The name of the table behind an `alias()`, or else the table's own. */
export function originalName(table: Table): string {
  return Reflect.get(table, Symbol.for('drizzle:OriginalName'));
}

/** What a column's values are like, beyond its SQL type. */
export interface ValueTraits {
  /** The column of one item. For a column that is no array, the column itself. */
  item: Column;
  /** For each dimension of an array, from the inside: its length, if that is fixed. */
  dimensions: (number | undefined)[];
  /** The most characters, bits or numbers in an item. */
  length: number | undefined;
  lengthIsExact: boolean;
}

/** Reads a column's {@link ValueTraits}. Drizzle 0.x nests arrays, and has `dimensions` for a vector's length. */
export function valueTraits(column: Column): ValueTraits {
  const { baseColumn, size, dimensions, length, isLengthExact } = column as Column &
    Partial<{ baseColumn: Column; size: number; dimensions: number; length: number; isLengthExact: boolean }>;
  if ('isLengthExact' in column) {
    return {
      item: column,
      dimensions: Array.from({ length: dimensions ?? 0 }),
      length,
      lengthIsExact: Boolean(isLengthExact),
    };
  }
  const inner = baseColumn && valueTraits(baseColumn);
  if (inner) return { ...inner, dimensions: [...inner.dimensions, size] };
  return {
    item: column,
    dimensions: [],
    length: /Sparse|MySql\w*Binary/.test(column.columnType) ? undefined : (length ?? dimensions),
    lengthIsExact: /^(Pg|MySql)Char$/.test(column.columnType),
  };
}
