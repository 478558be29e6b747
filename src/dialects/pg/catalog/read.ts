import { SIGNATURE } from '../../../model/code.js';
import type { Query } from '../../../model/drift.js';
import type { StoredColumn } from '../../../model/hazard.js';
import { clip } from '../../../model/names.js';
import type { TableRef } from '../../../model/place.js';
import { quoteText } from '../helpers/quote.js';

/** Something with a name in a schema. `visible` means that the search path finds it without the schema. */
export interface Named {
  schema: string;
  name: string;
  visible: boolean;
}

/** A trigger function in the database. */
export interface CatalogFunction extends Named {
  oid: string;
  source: string;
  /** Whether it carries our signature. */
  ours: boolean;
  /** Whether this role may drop it. */
  owned: boolean;
  /** PL/pgSQL and volatile, as all of ours are. */
  ordinary: boolean;
  securityDefiner: boolean;
  settings: string[];
}

/** A trigger in the database. */
export interface CatalogTrigger {
  oid: string;
  name: string;
  function: string;
  /** `O` fires normally, `D` never, `R` only on replicas, `A` on replicas too. */
  enabled: 'O' | 'D' | 'R' | 'A';
  /** The bits of `pg_trigger.tgtype`. */
  type: number;
  updateOf: string[];
  oldTable: string | null;
  newTable: string | null;
  arguments: string;
  definition: string;
  /** The columns that cannot be dropped or retyped while it exists. */
  pinned: string[];
  /** Whether it is a partition's copy of its parent's trigger. */
  inherited: boolean;
}

/** A column in the database. */
export interface CatalogColumn extends StoredColumn {
  generated: boolean;
  enumValues: string[];
  comment: string | null;
}

/** A table in the database. */
export interface CatalogTable extends Named {
  table: string;
  /** Whether this role may select from it. */
  readable: boolean;
  /** Whether it has row-level security, and whether that holds for this role. */
  rowSecurity: boolean;
  filtered: boolean;
  /** Whether its policies hold for its owner. */
  bindsOwner: boolean;
  /** Whether it is partitioned or a partition, or has a parent or an heir. */
  inFamily: boolean;
  /** The schema and name of each table that it `INHERITS`. A partition has none. */
  inherits: [schema: string, name: string][];
  columns: CatalogColumn[];
  triggers: CatalogTrigger[];
}

/** What a database holds, as far as it concerns us. */
export interface Catalog {
  tables: CatalogTable[];
  functions: Map<string, CatalogFunction>;
  findTable(table: TableRef): CatalogTable | undefined;
  findFunction(schema: string | undefined, name: string): CatalogFunction | undefined;
}

const TABLES = `
  SELECT n.nspname AS schema, c.relname AS name, c.relname AS table, pg_table_is_visible(c.oid) AS visible,
    has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT') AS readable,
    c.relrowsecurity AS "rowSecurity", row_security_active(c.oid) AS filtered,
    c.relrowsecurity AND c.relforcerowsecurity
      AND (SELECT NOT (rolsuper OR rolbypassrls) FROM pg_roles WHERE oid = c.relowner) AS "bindsOwner",
    c.relkind = 'p' OR EXISTS (SELECT FROM pg_inherits WHERE c.oid IN (inhrelid, inhparent)) AS "inFamily",
    ARRAY(
      SELECT json_build_array(nspname, relname) FROM pg_inherits JOIN pg_class p ON p.oid = inhparent
      JOIN pg_namespace pn ON pn.oid = p.relnamespace WHERE inhrelid = c.oid AND NOT c.relispartition
    ) AS inherits,
    ARRAY(
      SELECT json_build_object(
        'name', attname, 'type', format_type(atttypid, atttypmod), 'generated', attgenerated <> '',
        'comment', col_description(c.oid, attnum), 'notNull', attnotnull,
        'default', (SELECT pg_get_expr(adbin, adrelid) FROM pg_attrdef WHERE (adrelid, adnum) = (attrelid, attnum)),
        'collation', (SELECT collname FROM pg_collation WHERE oid = attcollation AND NOT collisdeterministic),
        'enumValues', ARRAY(SELECT enumlabel FROM pg_enum WHERE enumtypid IN (y.oid, y.typelem) ORDER BY enumsortorder))
      FROM pg_attribute JOIN pg_type y ON y.oid = atttypid
      WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped
    ) AS columns,
    ARRAY(
      SELECT json_build_object(
        'oid', t.oid::text, 'name', tgname, 'function', tgfoid::text, 'enabled', tgenabled, 'type', tgtype,
        'updateOf', ARRAY(SELECT attname FROM pg_attribute WHERE attrelid = c.oid AND attnum = ANY (tgattr)),
        'oldTable', tgoldtable, 'newTable', tgnewtable, 'arguments', encode(tgargs, 'escape'),
        'definition', pg_get_triggerdef(t.oid), 'inherited', tgparentid <> 0,
        'pinned', ARRAY(
          SELECT attname FROM pg_depend JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)
          WHERE (classid, objid, refobjid) = ('pg_trigger'::regclass, t.oid, c.oid)))
      FROM pg_trigger t
      WHERE tgrelid = c.oid AND (NOT tgisinternal OR tgparentid <> 0 AND tgconstraint = 0)
      ORDER BY tgname
    ) AS triggers
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p') AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'
  ORDER BY 1, 2`;

const FUNCTIONS = `
  SELECT n.nspname AS schema, proname AS name, pg_function_is_visible(p.oid) AS visible, p.oid::text,
    replace(prosrc, chr(13), '') AS source, strpos(prosrc, ${quoteText(SIGNATURE)}) > 0 AND proname ^@ 'stamps_' AS ours,
    lanname = 'plpgsql' AND provolatile = 'v' AS ordinary, prosecdef AS "securityDefiner",
    coalesce(proconfig, '{}') AS settings, pg_has_role(proowner, 'USAGE') AS owned
  FROM pg_proc p JOIN pg_namespace n ON n.oid = pronamespace JOIN pg_language l ON l.oid = prolang
  WHERE prorettype = 'trigger'::regtype
  ORDER BY 1, 2`;

/** Reads the system catalogs. It needs no privilege on any table. */
export async function readCatalog(query: Query): Promise<Catalog> {
  const tables = await selectJson<CatalogTable>(query, TABLES);
  const functions = await selectJson<CatalogFunction>(query, FUNCTIONS);
  const [{ home } = {}] = await query('SELECT current_schema()::text AS home');
  const unsaid = home ? '' : 'public';
  const findTable = finder(tables, unsaid);
  return {
    tables,
    functions: new Map(functions.map((found) => [found.oid, found])),
    findTable: ({ schema, table }) => findTable(schema, table),
    findFunction: finder(functions, unsaid),
  };
}

/** Whether we installed a trigger. One that a person attached to our function is theirs. */
export function isOurs(trigger: CatalogTrigger, catalog: Catalog): boolean {
  return trigger.name.startsWith('stamps_') && catalog.functions.get(trigger.function)?.ours === true;
}

/** Rows by way of JSON text, which every driver leaves alone. */
export async function selectJson<Row>(query: Query, select: string): Promise<Row[]> {
  const [row] = await query(`SELECT coalesce(json_agg(found), '[]')::text AS rows FROM (${select}) found`);
  return JSON.parse(String(row?.rows));
}

/** Without a schema, a name means what the search path finds, as it does in Drizzle's queries, if there is a path. */
function finder<T extends Named>(
  items: T[],
  unsaid: string,
): (schema: string | undefined, name: string) => T | undefined {
  const index = new Map<string, T>();
  for (const item of items) {
    index.set(`${item.schema}\0${item.name}`, item);
    if (item.visible) index.set(`\0${item.name}`, item);
  }
  return (schema = unsaid, name) => index.get(`${clip(schema)}\0${clip(name)}`);
}
