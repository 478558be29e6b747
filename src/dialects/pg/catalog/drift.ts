import { liveOrphans } from '../../../features/soft-delete/orphans.js';
import { undeclaredKeys } from '../../../features/soft-delete/undeclared-keys.js';
import type { Drift, Query } from '../../../model/drift.js';
import { clip } from '../../../model/names.js';
import { type TableRef, tableKey } from '../../../model/place.js';
import type { TableModel } from '../../../model/table.js';
import { historyDrift } from '../../common/history/drift.js';
import { stampDrift } from '../../common/stamp-drift.js';
import { pg } from '../helpers/engine.js';
import { quoteIn, quoteName } from '../helpers/quote.js';
import type { CommentObject } from '../triggers/comment.js';
import { ANY_STORE } from '../triggers/counter/store.js';
import { COUNTER_TRIGGER, isVersion1Counter, NOTE_VERSION_1 } from '../triggers/counter/version-1.js';
import { triggersAndComments } from '../triggers/index.js';
import { clipTable } from '../triggers/names.js';
import type { TriggerObject } from '../triggers/object.js';
import { foreignKeysOf } from '../triggers/object.js';
import { differenceFrom, TYPE_BITS } from './compare-trigger.js';
import { liveHistories, unfitHistories } from './history.js';
import {
  type Catalog,
  type CatalogFunction,
  type CatalogTable,
  type CatalogTrigger,
  isOurs,
  type Named,
  readCatalog,
} from './read.js';
import { deleting, doubles, regrouping, stampRules, unseenGenerated } from './stamps.js';

const CASCADING_KEYS = `SELECT DISTINCT attname AS part, c.relname AS child, p.relname AS parent,
    (SELECT nspname FROM pg_namespace WHERE oid = c.relnamespace AND NOT pg_table_is_visible(c.oid)) AS child_schema,
    (SELECT nspname FROM pg_namespace WHERE oid = p.relnamespace) AS parent_schema
  FROM pg_constraint JOIN pg_class c ON c.oid = conrelid JOIN pg_class p ON p.oid = confrelid
  JOIN pg_attribute ON attrelid = conrelid AND attnum = ANY (conkey) WHERE confdeltype = 'c' AND conparentid = 0`;

/** Compares a database with what the tables want. The fixes work when run in the order given. */
export async function findDrift(query: Query, tables: TableModel[], formerTables: TableRef[]): Promise<Drift[]> {
  const catalog = await readCatalog(query);
  const wanted = triggersAndComments(tables);
  const models = new Map(tables.map((table) => [tableKey(clipTable(table)), table]));
  const drift: Drift[] = [];
  for (const object of wanted) {
    if ('spec' in object) drift.push(...(await triggerDrift(object, models.get(tableKey(object.id)), catalog, query)));
    else drift.push(...commentDrift(object, catalog));
  }
  const first = drift.find(({ name, fix }) => name.startsWith(COUNTER_TRIGGER) && fix.length > 0);
  if (first && [...catalog.functions.values()].some(isVersion1Counter)) first.fix = [NOTE_VERSION_1, ...first.fix];
  return [
    ...drift,
    ...unservedHeirs(catalog, new Set(tables.map(catalog.findTable))),
    ...orphans(
      wanted.filter((object) => 'spec' in object),
      [...tables, ...formerTables],
      catalog,
    ),
    ...tables.flatMap((table) =>
      [doubles, regrouping, deleting, unseenGenerated].flatMap((find) => find(table, catalog)),
    ),
    ...(await stampDrift(query, tables, stampRules(query, catalog))),
    ...(await liveOrphans(query, pg, tables, foreignKeysOf, catalog.findTable)),
    ...(await undeclaredKeys(query, CASCADING_KEYS, tables, foreignKeysOf, catalog.findTable)),
    ...unfitHistories(tables, catalog),
    ...(await historyDrift(liveHistories(query, catalog), tables, drift)),
  ];
}

function commentDrift({ id, text, create }: CommentObject, catalog: Catalog): Drift[] {
  const about = { table: id, name: id.name };
  const column = catalog.findTable(id)?.columns.find(({ name }) => name === id.name);
  if (!column) return [{ ...about, kind: 'missing', detail: 'the described column does not exist', fix: [] }];
  if (column.comment === null) return [{ ...about, kind: 'missing', detail: 'it has no comment', fix: create }];
  return column.comment === text ? [] : [{ ...about, kind: 'altered', detail: 'its comment differs', fix: create }];
}

async function triggerDrift(
  object: TriggerObject,
  model: TableModel | undefined,
  catalog: Catalog,
  query: Query,
): Promise<Drift[]> {
  const { id, create, spec, prepare } = object;
  const about = { table: id, name: id.name };
  const table = catalog.findTable(id);
  if (!table) return [{ ...about, kind: 'missing', detail: 'its table does not exist', fix: [] }];
  const absent = model?.columns.find(
    ({ name }) => !table.columns.some((column) => column.name === clip(name)) && create.join().includes(`"${name}"`),
  );
  if (absent) return [{ ...about, kind: 'missing', detail: `its column "${absent.name}" does not exist`, fix: [] }];

  const trigger = table.triggers.find(({ name }) => name === id.name);
  if (!trigger) return [{ ...about, kind: 'missing', detail: 'it is not installed', fix: create }];
  const store = new RegExp(ANY_STORE).exec(catalog.functions.get(trigger.function)?.source ?? '')?.[0];
  if (store && spec.prepare && !catalog.findTable({ schema: store.split('.')[0], table: 'counters' })) {
    return [{ ...about, kind: 'missing', detail: `${store} does not exist`, fix: create }];
  }
  const difference = await differenceFrom(object, table, trigger, catalog, query);
  // Replacing a trigger also enables it.
  if (difference) return [{ ...about, kind: 'altered', detail: difference, fix: create }];

  const reached = spec.reaches && !spec.reaches.schema && !id.schema ? catalog.findTable(spec.reaches) : undefined;
  if (reached && reached.schema !== table.schema) {
    const detail = `it is in ${table.schema}, but reaches ${reached.schema}.${reached.name}`;
    const mend = `Create ${reached.name} in ${table.schema} too. If it is meant to be shared, waive this finding.`;
    return [{ ...about, kind: 'unfit', detail, mend, fix: [] }];
  }

  const isOff = (other: CatalogTrigger): boolean =>
    other.function === trigger.function && other.name === id.name && (other.enabled === 'D' || other.enabled === 'R');
  // Partitions have their own copies, which can be switched off one by one.
  return catalog.tables
    .filter(({ triggers }) => triggers.some(isOff))
    .map((where) => ({
      kind: 'disabled',
      table: refOf(where),
      name: id.name,
      detail: 'it does not fire',
      fix: [`ALTER TABLE ${qualified(where)} ENABLE TRIGGER ${quoteName(id.name)};`, ...prepare],
    }));
}

/** Unlike a partition, a table that `INHERITS` gets none of its parent's triggers. */
function unservedHeirs(catalog: Catalog, inProject: Set<CatalogTable | undefined>): Drift[] {
  return catalog.tables.flatMap((heir) =>
    heir.inherits.flatMap(([schema, table]): Drift[] => {
      const parent = catalog.findTable({ schema, table });
      const lacks = (trigger: CatalogTrigger): boolean =>
        isOurs(trigger, catalog) &&
        (trigger.type & TYPE_BITS.ROW) > 0 &&
        !heir.triggers.some(({ name }) => name === trigger.name);
      if (!inProject.has(parent) || !parent?.triggers.some(lacks)) return [];
      const detail = `it inherits from ${table}, whose triggers do not fire for its rows`;
      const mend = 'Declare it in the schema with the same stamps, or waive this finding.';
      return [{ kind: 'unfit', table: refOf(heir), name: heir.name, detail, mend, fix: [] }];
    }),
  );
}

/** Projects can share a database, so only what is on this project's tables, or on none, can be an orphan. */
function orphans(wanted: TriggerObject[], projectTables: TableRef[], catalog: Catalog): Drift[] {
  const inProject = new Set(projectTables.map(catalog.findTable));
  const wantedTriggers = new Set(
    wanted.map(({ id }) => catalog.findTable(id)?.triggers.find(({ name }) => name === id.name)),
  );
  const homes = new Set([...inProject].map((table) => table?.schema));
  const needed = new Set(wanted.map(({ id }) => catalog.findFunction(id.schema, id.function)?.oid));
  const detail = 'the schema does not ask for it';

  // Other tenants and applications have functions of ours too.
  const isMine = ({ schema, visible, owned }: CatalogFunction): boolean =>
    homes.has(schema) || visible || (owned && !inUse.has(schema));
  const inUse = new Set(
    catalog.tables
      .filter((table) => !inProject.has(table) && table.triggers.some((one) => isOurs(one, catalog)))
      .map(({ schema }) => schema),
  );

  const found: Drift[] = [];
  for (const table of catalog.tables) {
    for (const trigger of table.triggers.filter(({ inherited }) => !inherited)) {
      if (!inProject.has(table) || !isOurs(trigger, catalog)) needed.add(trigger.function);
      else if (!wantedTriggers.has(trigger)) {
        const fix = [`DROP TRIGGER ${quoteName(trigger.name)} ON ${qualified(table)};`];
        found.push({ kind: 'orphaned', table: refOf(table), name: trigger.name, detail, fix });
      }
    }
  }
  for (const candidate of catalog.functions.values()) {
    if (!candidate.ours || needed.has(candidate.oid) || !isMine(candidate)) continue;
    const fix = [`DROP FUNCTION ${qualified(candidate)}();`];
    found.push({ kind: 'orphaned', table: undefined, name: `${candidate.name}()`, detail, fix });
  }
  return found;
}

function refOf({ schema, name }: CatalogTable): TableRef {
  return { schema: schema === 'public' ? undefined : schema, table: name };
}

function qualified({ schema, name }: Named): string {
  return quoteIn(schema, name);
}
