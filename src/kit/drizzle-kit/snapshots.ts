// The little that we ask of drizzle-kit's snapshots.

import { existsSync } from 'node:fs';
import type { Snapshots } from '../../model/draft.js';
import type { StoredColumn } from '../../model/hazard.js';
import type { TableRef } from '../../model/place.js';
import { type Migration, readJson } from './folder.js';

type Row = Partial<
  Record<'entityType' | 'schema' | 'table' | 'name' | 'type', string> & {
    notNull: boolean;
    default: unknown;
    dimensions: number;
  }
>;
type Path = (string | undefined)[];

interface Snapshot {
  /** Drizzle 0.x: the whole schema. */
  tables?: Record<string, Record<string, Record<string, Row>>>;
  /** Drizzle 0.x: renames, from `"table"."old"` to `"table"."new"`. */
  _meta?: { columns?: Record<string, string> };
  /** Drizzle 1.x: the whole schema in the first snapshot, and what changed in later ones. */
  ddl?: Row[];
  deltas?: { op: string; key?: string; set?: Row; row?: Row }[];
}

/** The snapshots of a new migration and of those before it. */
export function snapshotsAround(earlier: Migration[], created: Migration | undefined): Snapshots {
  const all = created ? [...earlier, created] : earlier;
  return {
    line: () => (read(created).tables ? '0.x' : '1.x'),
    before: (table, column) => columnAfter(earlier, table, column),
    after: (table, column) => columnAfter(all, table, column),
    renamedFrom(table, column) {
      const renames = Object.entries(read(created)._meta?.columns ?? {});
      return renames.find(([, to]) => to === `"${table}"."${column}"`)?.[0].match(/"([^"]*)"$/)?.[1];
    },
    partsOf: (table) => [partsOf(earlier.at(-1), table), partsOf(created, table)],
    outdatedIndexes(table) {
      const kept = indexesOf(created, table).map((row) => JSON.stringify(row));
      return indexesOf(earlier.at(-1), table).flatMap((row) => (!kept.includes(JSON.stringify(row)) && row.name) || []);
    },
  };
}

/** A column as it is after `migrations`. */
export function columnAfter(
  migrations: Migration[],
  { schema = 'public', table }: TableRef,
  name: string,
): StoredColumn | undefined {
  const row = findRow(migrations, [schema, table, name]);
  if (!row?.type) return undefined;
  const type = row.type + '[]'.repeat(row.dimensions ?? 0);
  return { name, type, notNull: Boolean(row.notNull), default: row.default?.toString() };
}

function partsOf(migration: Migration | undefined, table: string): string[] {
  const { tables, ddl = [] } = read(migration);
  const { name: _, indexes: __, ...lists } = tables?.[table] ?? {};
  const rows = ddl.filter((row) => row.table === table && row.entityType !== 'indexes');
  return [...rows, ...Object.values(lists).flatMap((list) => Object.values(list))].map((row) => JSON.stringify(row));
}

function indexesOf(migration: Migration | undefined, table: string): Row[] {
  const { tables, ddl = [] } = read(migration);
  const rows = ddl.filter((row) => row.table === table && row.entityType === 'indexes');
  return [...rows, ...Object.values(tables?.[table]?.indexes ?? {})];
}

/** Whether drizzle-kit's schema has a table after `migrations`. */
export function hasTableAfter(migrations: Migration[], { schema = 'public', table }: TableRef): boolean {
  return findRow(migrations, [schema, table]) !== undefined;
}

/** A table or a column as it is after `migrations`. */
function findRow(migrations: Migration[], wanted: Path): Row | undefined {
  const entityType = wanted.length === 2 ? 'tables' : 'columns';
  let path = wanted;
  let later: Row = {};
  const isWanted = (row: Row | undefined): boolean =>
    row?.entityType === entityType && startsWith([row.schema ?? 'public', row.table, row.name].filter(Boolean), path);

  for (const migration of migrations.toReversed()) {
    const { tables, ddl, deltas = [] } = read(migration);
    const [schema, table = '', column] = path;
    if (tables) {
      const found = tables[`${schema}.${table}`] ?? tables[table];
      return column === undefined ? found && { name: table } : found?.columns?.[column];
    }
    const first = ddl?.find(isWanted);
    if (ddl) return first && { ...first, ...later };

    for (const { op, key = '', set = {}, row } of deltas.toReversed()) {
      if (isWanted(row)) return { ...row, ...later };
      const [kind = '', json = '[]'] = key.split('\0');
      if (!['schemas', 'tables', 'columns'].includes(kind)) continue;
      const before: Path = [JSON.parse(json)].flat().filter(Boolean);
      const after = before.map(
        (part, index) => (index === before.length - 1 ? set.name : [set.schema, set.table][index]) ?? part,
      );
      if (op !== 'drop' && startsWith(path, after)) {
        if (kind === 'columns') later = { ...set, ...later };
        path = [...before, ...path.slice(before.length)];
      } else if (startsWith(path, before)) {
        // Dropped, or renamed to something else.
        return undefined;
      }
    }
  }
  return undefined;
}

// A Drizzle 0.x snapshot can be megabytes, and is asked about once for each column.
const parsed = new WeakMap<Migration, Snapshot>();

function read(migration: Migration | undefined): Snapshot {
  if (!migration || !existsSync(migration.snapshot)) return {};
  const snapshot = parsed.get(migration) ?? readJson<Snapshot>(migration.snapshot);
  parsed.set(migration, snapshot);
  return snapshot;
}

function startsWith(path: Path, start: Path): boolean {
  return start.every((part, index) => path[index] === part);
}
