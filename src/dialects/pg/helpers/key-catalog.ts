import { type SQL, sql } from 'drizzle-orm';
import type { KeyCatalog } from '../../../features/soft-delete/unguarded-keys.js';
import { isStoredAs } from '../../../model/names.js';
import type { TableRef } from '../../../model/place.js';
import { quoteTable } from './quote.js';

/** The keys and triggers that a purge meets. A partition counts as its whole table. */
export function keyCatalog(table: TableRef): KeyCatalog {
  const whole = (oid: string): SQL => sql.raw(`coalesce(pg_partition_root(${oid})::oid, ${oid}::oid)`);
  return {
    root: sql`select ${whole('found')}::text as id from to_regclass(${quoteTable(table)}::text) as found`,
    keys: sql`select k.oid::text as id, ${whole('confrelid')}::text as parent, c.oid::text as child, relname::text as label,
        nspname::text as home, case when pg_table_is_visible(c.oid) then 'yes' end as nearby, attname::text as part
      from pg_constraint k join pg_class c on c.oid = ${whole('conrelid')} join pg_namespace n on n.oid = relnamespace
      join pg_attribute on attrelid = conrelid and attnum = any (conkey) where confdeltype = 'c' and conparentid = 0`,
    triggers: sql`select ${whole('tgrelid')}::text as holder, '' as label, tgname::text as name,
        case when tgname = 'stamps_deletion' then '' else prosrc end as code
      from pg_trigger join pg_proc p on p.oid = tgfoid where tgname in ('stamps_deletion', 'stamps_deletion_on_delete') and tgparentid = 0`,
    isNamed: isStoredAs,
    showsSoft: () => true,
    cascadeFires: true,
  };
}
