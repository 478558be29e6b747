// The reaches into a Drizzle database and its query builders.
import { type SQL, Subquery, sql, type Table } from 'drizzle-orm';
import { originalName, type SqlRenderer, schemaOf } from './drizzle-internals.js';

/** A Drizzle database or transaction, on any driver. */
export interface Executor {
  execute(query: SQL): PromiseLike<unknown>;
}

/** The rows of what `execute` gave. Some drivers return them bare, and others in a result object. */
export function rowsOf(result: unknown): Record<string, unknown>[] {
  return Array.isArray(result) ? result : (result as { rows: Record<string, unknown>[] }).rows;
}

/** The dialect object of a Drizzle database, which carries its `casing`. */
export function rendererOf(db: object): SqlRenderer {
  return (db as { dialect: SqlRenderer }).dialect;
}

/** Drizzle's name for the session class of a database or a transaction, such as `LibSQLSession`. It survives minifying. */
export function driverOf(db: object): string {
  return Reflect.get(Reflect.get(db, 'session')?.constructor ?? {}, Symbol.for('drizzle:entityKind')) ?? '';
}

/** Whether a database takes batches. A SQLite proxy has the method even if it was given no callback for them. */
export function takesBatches(db: object): boolean {
  if (!('batch' in db) || driverOf(db) !== 'SQLiteRemoteSession') return 'batch' in db;
  const session = Reflect.get(db, 'session');
  return Boolean(session.batchCLient ?? session.client.batch);
}

/** Whether a database's driver answers at once. */
export function isSynchronous(db: object): boolean {
  return Reflect.get(db, 'resultKind') === 'sync';
}

/** Drizzle's query builders for writes, for which its dialects and lines have no type in common. */
export interface Writer {
  insert(table: Table): { values(row: object): Write };
  update(table: Table): { set(values: object): { where(condition: SQL): Write } };
  delete(table: Table): { where(condition: SQL): Write };
}

/** The same for selects. */
interface Reader {
  select<Row>(fields?: object): { from(table: Table | SQL): Select<Row> };
}

/** A select that has not run yet. */
export interface Select<Row> extends PromiseLike<Row[]> {
  /** Only Drizzle 0.x has it. */
  $withCache?(config: false): Select<Row>;
  where(condition: SQL): Select<Row>;
  orderBy(order: SQL): Select<Row>;
  limit(rows: number): Select<Row>;
  for(strength: 'update'): Select<Row>;
}

/** A write that has not run yet. */
export interface Write extends PromiseLike<unknown> {
  returning(fields: object): Write;
  limit(rows: number): Write;
  all(): unknown[];
}

/** Starts a select that passes by Drizzle's cache, which does not hear of what triggers and migrations write. */
export function uncachedSelect<Row>(db: object, from: Table | SQL, fields?: object): Select<Row> {
  const select = (db as Reader).select<Row>(fields).from(from);
  return select.$withCache?.(false) ?? select;
}

/** The database behind `withReplicas()` that takes the writes, or else the one given. */
export function primaryOf(db: object): object {
  return Reflect.get(db, '$primary') ?? db;
}

/** `"blog"."posts" "alias"`, for a `FROM`. */
export function tableAs(table: Table, alias: string): SQL {
  const path = [schemaOf(table), originalName(table)].flatMap((part) => (part ? sql.identifier(part) : []));
  return sql`${sql.join(path, sql`.`)} ${sql.identifier(alias)}`;
}

/** A subquery that has its columns as properties, and tells Drizzle's cache which table it reads. */
export function subqueryOf(table: Table, select: SQL, alias: string, columns: Record<string, unknown>): Subquery {
  const used = [schemaOf(table), originalName(table)].filter(Boolean).join('.');
  return Object.assign(new Subquery(select, columns, alias, false, [used]), columns);
}
