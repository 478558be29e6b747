import type { Table } from 'drizzle-orm';
import { describeTable } from '../features/described/described.js';
import { refuseHalfHistories } from '../features/history/recording.js';
import type { TableDeclaration } from '../model/declarations.js';
import type { Dialect } from '../model/dialect.js';
import type { SqlRenderer } from '../model/drizzle-internals.js';
import type { DbObject } from '../model/objects.js';
import { invalidDeclaration, tableKey } from '../model/place.js';
import { placeOf, readTable, type TableModel } from '../model/table.js';
import { BREAKPOINT } from '../sql/tokens.js';

/** A user's tables, and what they want in the database. */
export interface Schema {
  dialect: Dialect;
  tables: TableModel[];
  wanted: DbObject[];
}

/** Reads the tables among a schema's exports, in an order that depends on neither files nor locale. */
export function readSchema(
  exports: unknown[],
  dialect: Dialect,
  renderer: SqlRenderer,
  declaredFor?: (table: Table) => TableDeclaration[],
): Schema {
  // Of two tables with one name, drizzle-kit keeps the later.
  const byName = new Map(exports.filter(dialect.isTable).map((table) => [tableKey(placeOf(table)), table]));
  const tables = [...byName]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, table]) => readTable(table, renderer, declaredFor));
  // Refuses two columns with one label now, and not at the first export.
  for (const { source } of tables) describeTable(source);
  refuseHalfHistories(tables);
  const wanted = dialect.wantedObjects(tables);
  const unsafe = wanted.find(({ create }) => create.some((statement) => statement.includes(BREAKPOINT)));
  if (unsafe) {
    throw invalidDeclaration(
      unsafe.id,
      `the SQL of ${unsafe.id.name} holds a marker at which migrations are split ("${BREAKPOINT}"). Pass such text as a value, or remove it.`,
    );
  }
  return { dialect, tables, wanted };
}
