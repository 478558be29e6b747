// How a trigger function finds other tables than its own.
import { type Line, lines } from '../../../model/code.js';
import type { TableRef } from '../../../model/place.js';
import type { ColumnModel } from '../../../model/table.js';
import { quoteTable, quoteText } from '../helpers/quote.js';
import type { TriggerSpec } from './object.js';
import { doBlock } from './plpgsql.js';

/** Makes a function run as its owner, with a path that is safe and finds the `others`. */
export function reaching(
  table: TableRef,
  others: TableRef[],
  ...settings: string[]
): Pick<TriggerSpec, 'asOwner' | 'reaches' | 'prepare'> {
  const unqualified = others.find(({ schema }) => schema === undefined);
  return {
    asOwner: ['search_path=pg_catalog, public, pg_temp', ...settings],
    reaches: unqualified,
    prepare: table.schema !== undefined && unqualified ? findFromMigration(unqualified) : undefined,
  };
}

/** The same migrations can be applied in many schemas. The path serves the others' own triggers too, and ends with the call. */
export function inOwnSchema({ schema }: TableRef, keys: ColumnModel[], own = 'TG_TABLE_SCHEMA'): Line {
  return lines(
    schema === undefined &&
      `PERFORM set_config('search_path', format('pg_catalog, %I, public, pg_temp', ${own}), true);`,
    withOperators(keys),
  );
}

/** If one of the `keys` has an extension's type, its `=` must be found: citext would be compared as text. */
export function withOperators(keys: ColumnModel[]): Line {
  return (
    keys.some(({ source, ours }) => source.columnType === 'PgCustomColumn' && !ours) &&
    "PERFORM set_config('search_path', regexp_replace(current_setting('search_path'), 'pg_temp$', '')\n  || string_agg(extnamespace::regnamespace::text, ', ') || ', pg_temp', true) FROM pg_extension;"
  );
}

/** A table in a named schema cannot tell where the tables without one are, so the migration tells it. */
function findFromMigration(other: TableRef): (call: string) => string {
  const home = `(SELECT relnamespace::regnamespace FROM pg_class WHERE oid = ${quoteText(quoteTable(other))}::regclass)`;
  return (call) =>
    doBlock(
      [],
      `EXECUTE format('ALTER FUNCTION %s SET search_path = pg_catalog, %s, public, pg_temp', ${quoteText(call)},\n  ${home});`,
    );
}

/** Settings for a function that looks up rows. A scan that was planned for a tiny table, or for one call, would crawl through a bulk write. */
export const BY_INDEX = ['enable_seqscan=off', 'jit=off'];
