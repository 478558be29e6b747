import { rowIndexName } from '../../../features/history/settings.js';
import type { Query } from '../../../model/drift.js';
import { type TextCatalog, textCatalog } from '../../common/drift.js';

// By name alone, as wrangler strips the comment that signs a trigger.
const OUR_NAME = /^stamps_.*_[0-9a-f]{8}$/s;

// Only an index tells a collation. These are those by which a source and its history find a row.
const KEY_COLLATION = `SELECT nullif(upper(x.coll), 'BINARY') FROM pragma_index_list(t.name) i, pragma_index_xinfo(i.name) x
  WHERE (i.origin = 'pk' OR i.name = t.name || '${rowIndexName('')}') AND x.key AND x.name = c.name`;

/** Reads the triggers and columns of the main database. Cloudflare lets nobody look at its own tables. */
export async function readCatalog(query: Query): Promise<TextCatalog> {
  const triggers = await query("SELECT name, tbl_name, sql FROM sqlite_master WHERE type = 'trigger' ORDER BY name");
  const columns = await query(
    `SELECT t.name AS tbl, c.*, (${KEY_COLLATION}) AS collated FROM sqlite_master t, pragma_table_xinfo(t.name) c
     WHERE t.type = 'table' AND t.sql NOT LIKE 'CREATE VIRTUAL%' AND t.name NOT GLOB '_cf_*'`,
  );
  return textCatalog(
    triggers.map(({ name, tbl_name, sql }) => ({
      name: String(name),
      table: String(tbl_name),
      sql: `${sql};`,
      ours: OUR_NAME.test(String(name)),
    })),
    columns.map(({ tbl, name, type, notnull, dflt_value, collated }) => ({
      table: String(tbl),
      column: {
        name: String(name),
        type: String(type),
        notNull: Boolean(notnull),
        default: dflt_value?.toString(),
        collation: collated?.toString() ?? null,
      },
    })),
  );
}
