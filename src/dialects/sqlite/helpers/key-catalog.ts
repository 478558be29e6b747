import { sql } from 'drizzle-orm';
import { isNamedInAnyCase, type KeyCatalog } from '../../../features/soft-delete/unguarded-keys.js';
import { nameStem } from '../../../model/names.js';
import type { TableRef } from '../../../model/place.js';

/** The keys and triggers that a purge meets. Cloudflare lets nobody look into its own tables. */
export function keyCatalog({ table }: TableRef): KeyCatalog {
  return {
    root: sql`select lower(${table}) as id`,
    keys: sql`select k.id || ' ' || t.name as id, lower(k."table") as parent, lower(t.name) as child, t.name as label,
        'main' as home, 'yes' as nearby, k."from" as part
      from sqlite_master t, pragma_foreign_key_list(t.name) k
      where t.type = 'table' and t.name not glob '_cf_*' and t.sql like '%cascade%' and k.on_delete = 'CASCADE'`,
    triggers: sql`select lower(tbl_name) as holder, tbl_name as label, name, case when instr(sql, 'purge() would') then sql else '' end as code
      from sqlite_master where type = 'trigger' and name glob 'stamps_*'`,
    isNamed: isNamedInAnyCase,
    showsSoft: ({ label, name }) => name.slice(0, name.lastIndexOf('_')) === nameStem(label, 'deletion'),
    cascadeFires: true,
  };
}
