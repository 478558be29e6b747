import type { DbObject, Dialect } from '../model/dialect.js';
import type { SqlRenderer } from '../model/drizzle-internals.js';
import { invalidDeclaration, readTable, type TableModel, tableKey } from '../model/table.js';
import { postgresql } from '../pg/dialect.js';
import { holdsMarker } from './blocks.js';
import { type DialectName, dialectName, type KitConfig, outFolder } from './config.js';
import type { KitFlags } from './drizzle-kit.js';
import { loadConfig, loadSchema } from './load.js';

/** A user's project, loaded. */
export interface Project {
  config: KitConfig;
  out: string;
  dialect: Dialect;
  tables: TableModel[];
  wanted: DbObject[];
}

const DIALECTS: Record<DialectName, Dialect> = { postgresql };

/** Loads the config and the schema that drizzle-kit would use with these flags. */
export async function loadProject(flags: KitFlags): Promise<Project> {
  const config = await loadConfig(flags);
  const dialect = DIALECTS[dialectName(config)];
  const tables = readTables(await loadSchema(config), dialect, dialect.renderer(config.casing));
  const wanted = dialect.wantedObjects(tables);
  const unsafe = wanted.find(({ create }) => create.some(holdsMarker));
  if (unsafe) {
    throw invalidDeclaration(
      unsafe.id,
      `the SQL of ${unsafe.id.name} holds a marker at which migrations are split ("--> statement-breakpoint" or "-- drizzle-stamps"). Pass such text as a value, or remove it.`,
    );
  }
  return { config, out: outFolder(config), dialect, tables, wanted };
}

/** The tables among a schema's exports: each once, in an order that does not depend on files or locale. */
function readTables(values: unknown[], dialect: Dialect, renderer: SqlRenderer): TableModel[] {
  return [...new Set(values.filter(dialect.isTable))]
    .map((table) => readTable(table, renderer))
    .sort((a, b) => (tableKey(a) < tableKey(b) ? -1 : 1));
}
