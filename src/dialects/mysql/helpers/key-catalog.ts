import { sql } from 'drizzle-orm';
import { isNamedInAnyCase, type KeyCatalog } from '../../../features/soft-delete/unguarded-keys.js';
import type { TableRef } from '../../../model/place.js';

/** The keys and triggers that a purge meets in its table's database. To list those of all, MariaDB would open every table. */
export function keyCatalog({ schema, table }: TableRef): KeyCatalog {
  const database = schema === undefined ? sql`database()` : sql`${schema}`;
  return {
    root: sql`select lower(${table}) as id`,
    keys: sql`select concat(k.table_name, ' ', k.constraint_name) as id, lower(k.referenced_table_name) as parent,
        lower(k.table_name) as child, k.table_name as label, k.table_schema as home, 'yes' as nearby, k.column_name as part
      from information_schema.referential_constraints r join information_schema.key_column_usage k using (table_name, constraint_name)
      where r.constraint_schema = ${database} and k.table_schema = ${database} and k.referenced_table_schema = ${database} and r.delete_rule = 'CASCADE'`,
    triggers: sql`select lower(event_object_table) as holder, event_object_table as label, trigger_name as name,
        if(event_manipulation = 'DELETE' and action_timing = 'BEFORE', action_statement, '') as code
      from information_schema.triggers where event_object_schema = ${database} and action_statement like 'drizzle_stamps:%'`,
    isNamed: isNamedInAnyCase,
    // One trigger does all the work of an event, so its name does not tell.
    showsSoft: () => true,
    cascadeFires: false,
    hidesTriggers: true,
  };
}
