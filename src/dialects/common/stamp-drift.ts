// Compares the defaults and stored values of stamp columns with what the schema says.
import { is, SQL } from 'drizzle-orm';
import type { Drift, Query } from '../../model/drift.js';
import type { StoredColumn } from '../../model/hazard.js';
import { isStoredAs } from '../../model/names.js';
import type { InstantSettings, Storage } from '../../model/settings.js';
import { qualify, type Syntax } from '../../model/syntax.js';
import type { ColumnModel, TableModel } from '../../model/table.js';

/** What a dialect knows of its stamp columns. */
export interface StampRules {
  syntax: Syntax;
  columnsOf(table: TableModel): StoredColumn[] | undefined;
  /** What decides how a type takes a stamp: whether it is a time at all, and whether it has a zone. */
  kindOf(type: string): string;
  /** Whether a default in the database does what the one of `auditColumns()` does. */
  isAlike(found: string, declared: string, column: ColumnModel): boolean;
  /** Whether a default can be set without rebuilding the table. */
  setsDefaults: boolean;
  /** What is wrong with a default that reads the clock, in an adopted column, and how to mend it. */
  wrongClock(live: StoredColumn, format: InstantSettings): Promise<Pick<Drift, 'detail' | 'mend'> | undefined>;
  /** SQL that is true for a value in another format, where there can be one and it may be read. */
  misfit(table: TableModel, column: string, format: InstantSettings): string | undefined;
}

const CLOCK = /now|current_time|localtime|_timestamp|sysdate|unixepoch|strftime/i;

/** The stamps whose default is wrong, and the columns whose first rows, usually the oldest, are in another format. */
export async function stampDrift(query: Query, tables: TableModel[], rules: StampRules): Promise<Drift[]> {
  const drift: Drift[] = [];
  for (const table of tables) {
    for (const column of table.columns.filter(({ instant, adopted }) => instant ?? adopted)) {
      const live = rules.columnsOf(table)?.find(({ name }) => isStoredAs(name, column.name));
      if (!live) continue;
      const about = { table, name: column.name, fix: [] };
      const declared = column.source.getSQLType();
      if (rules.kindOf(live.type) !== rules.kindOf(declared)) {
        const detail = `it is a ${live.type} and not a ${declared}, so values are written and read wrongly`;
        const mend = 'Apply any pending migrations. If none is pending, declare the type that it has, and generate.';
        drift.push({ ...about, kind: 'unfit', detail, mend });
        continue;
      }
      const wrong =
        column.audit && column.audit.role !== 'deletedAt' && (await wrongDefault(table, column, live, rules));
      if (wrong) drift.push({ ...about, kind: 'wrong-default', ...wrong });
      if (!(await holdsMisfit(query, table, column, rules))) continue;
      const mend = 'Pass the precision or storage that they have. If they are mixed, convert them with stamps off.';
      drift.push({ ...about, kind: 'unfit', detail: 'it holds values in another format', mend });
    }
  }
  return drift;
}

/** SQL that is true for a value that is plainly not in a bare column's format. */
export function misfitBare(column: string, storage: Storage): string {
  // The other unit's counts for our era, which in this one fall after the year 5000 or in January 1970.
  if (storage === 'seconds') return `${column} > 1e11`;
  if (storage === 'milliseconds') return `${column} BETWEEN 1e9 AND 2.5e9`;
  return `substr(${column}, 11, 1) <> '${storage === 'iso' ? 'T' : ' '}'`;
}

/** A column's default in the schema, as SQL. */
export function declaredDefault({ renderer }: TableModel, { source }: ColumnModel): string | undefined {
  return is(source.default, SQL) ? renderer.sqlToQuery(source.default).sql : source.default?.toString();
}

/** A default without the brackets, spaces and case that databases change. */
export function bare(sql: string | null | undefined): string {
  return sql?.replace(/[()\s]/g, '').toLowerCase() ?? '';
}

async function wrongDefault(
  table: TableModel,
  column: ColumnModel,
  live: StoredColumn,
  rules: StampRules,
): Promise<(Pick<Drift, 'detail' | 'mend'> & Partial<Pick<Drift, 'fix'>>) | undefined> {
  const [declared = '', found] = [declaredDefault(table, column), live.default ?? ''];
  if (column.adopted && CLOCK.test(found)) return rules.wrongClock(live, column.adopted);
  if (column.adopted ? !CLOCK.test(declared) : bare(found) === bare(declared) || rules.isAlike(found, declared, column))
    return undefined;

  const detail = `its default is ${found || 'missing'}, and not ${declared}`;
  if (!rules.setsDefaults) {
    return {
      detail,
      mend: 'Apply any pending migrations. If none is pending, remove any triggers: false, or copy its values into a new column: see docs/adopting.md.',
    };
  }
  const { syntax } = rules;
  const value = declared.replace(/\s+on\s+update\b.*/is, '');
  return {
    detail,
    fix: [
      `ALTER TABLE ${qualify(syntax, table.schema, table.table)} ALTER COLUMN ${syntax.quoteName(column.name)} SET DEFAULT ${value};`,
    ],
  };
}

async function holdsMisfit(
  query: Query,
  table: TableModel,
  column: ColumnModel,
  { syntax, misfit }: StampRules,
): Promise<boolean> {
  // Of adopted columns, only those that we write concern us.
  const format = column.instant ?? (column === table.audit?.createdAt ? undefined : column.adopted);
  const condition = format && misfit(table, column.name, format);
  if (!condition) return false;
  const first = `SELECT ${syntax.quoteName(column.name)} FROM ${qualify(syntax, table.schema, table.table)} LIMIT 1000`;
  return (await query(`SELECT 1 FROM (${first}) AS oldest WHERE ${condition} LIMIT 1`)).length > 0;
}
