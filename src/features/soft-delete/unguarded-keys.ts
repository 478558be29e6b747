// The triggers that stop a purge know only the keys of the schema. So purge() first compares them with the database's.
import { type SQL, sql } from 'drizzle-orm';
import { primaryOf, uncachedSelect } from '../../model/drizzle-database.js';
import { type Steps, step } from '../steps.js';
import { LIVE_ROW_REFUSAL } from './rules.js';
import { type WatchedKey, watchedKeys } from './watched-keys.js';

/** One column of a key with `ON DELETE CASCADE`. */
interface KeyPart {
  /** These three are equal exactly for the same key, or table. */
  id: string;
  parent: string;
  child: string;
  /** The child's name and schema. */
  label: string;
  home: string;
  /** `yes` if the child is found by its name alone. */
  nearby: string;
  part: string;
}

/** A whole key. */
export type CascadingKey = KeyPart & { columns: string[] };

/** One of our triggers. `holder` identifies its table, whose name is `label`. `code` is empty unless it guards a DELETE. */
type OwnTrigger = Record<'holder' | 'label' | 'name' | 'code', string>;

/** How a database lists its keys and our triggers. */
export interface KeyCatalog {
  /** Selects the `id` of the purged table. */
  root: SQL;
  keys: SQL;
  triggers: SQL;
  /** Whether a name that it lists is one that a trigger's code has. */
  isNamed(listed: string, written: string): boolean;
  /** Whether the table of this trigger may have soft delete. */
  showsSoft(trigger: OwnTrigger): boolean;
  /** Whether a key's cascade fires the child's triggers. If not, the purged table's own looks down every path, and a table is identified by its name. */
  cascadeFires: boolean;
  /** Whether an ordinary account may be shown no triggers. */
  hidesTriggers?: boolean;
}

/** The first key through which a purge could take rows that no trigger would speak up for. */
export function* findUnguardedKey(
  db: object,
  catalog: KeyCatalog,
  dependents: boolean,
): Steps<CascadingKey | undefined> {
  const keys = yield* listKeys(db, catalog);
  if (keys.length === 0) return undefined;
  const [{ id: root } = { id: '' }] = yield* list<{ id: string }>(db, catalog.root, 'id');
  const triggers = yield* list<OwnTrigger>(db, catalog.triggers, 'holder', 'label', 'name', 'code');
  const triggersOf = (table: string): OwnTrigger[] => triggers.filter(({ holder }) => holder === table);
  if (catalog.hidesTriggers && triggersOf(root).length === 0) return undefined;

  const isGuarded = (key: CascadingKey): boolean => {
    if (catalog.cascadeFires && triggersOf(key.child).some(({ code }) => code.includes(LIVE_ROW_REFUSAL))) return true;
    const watcher = catalog.cascadeFires ? key.parent : root;
    return triggersOf(watcher)
      .flatMap(({ code }) => watchedKeys(code))
      .filter(({ parent }) => (parent ? catalog.isNamed(key.parent, String(parent.at(-1))) : key.parent === watcher))
      .some((watched) => endsAt(watched, key, catalog));
  };
  const reached = new Set([root]);
  for (const table of reached) {
    for (const key of keys.filter(({ parent }) => parent === table)) {
      const isSoft = triggersOf(key.child).some(catalog.showsSoft);
      if ((isSoft || !dependents) && !isGuarded(key)) return key;
      // Without `dependents`, the guard stops at the first row of a table that has no soft delete.
      if (isSoft || dependents) reached.add(key.child);
    }
  }
  return undefined;
}

/** The `isNamed` of a database that pays no heed to case. */
export function isNamedInAnyCase(listed: string, written: string): boolean {
  return listed.toLowerCase() === written.toLowerCase();
}

function endsAt({ child, columns }: WatchedKey, key: CascadingKey, { isNamed }: KeyCatalog): boolean {
  const [table = '', schema] = [...child].reverse();
  return (
    isNamed(key.label, table) &&
    (schema === undefined ? key.nearby === 'yes' : isNamed(key.home, schema)) &&
    // A key with more columns takes no row that the guard does not see.
    columns.every((written) => key.columns.some((listed) => isNamed(listed, written)))
  );
}

function* listKeys(db: object, catalog: KeyCatalog): Steps<CascadingKey[]> {
  const keys = new Map<string, CascadingKey>();
  for (const row of yield* list<KeyPart>(db, catalog.keys, 'id', 'parent', 'child', 'label', 'home', 'nearby', 'part'))
    keys.set(row.id, { ...row, columns: [...(keys.get(row.id)?.columns ?? []), row.part] });
  return [...keys.values()];
}

/** Through the query builder, whose rows have one shape on every driver. */
function list<Row>(db: object, query: SQL, ...columns: (keyof Row & string)[]): Steps<Row[]> {
  const fields = Object.fromEntries(columns.map((column) => [column, sql.raw(column).as(column)]));
  return step(uncachedSelect<Row>(primaryOf(db), sql`(${query}) listed`, fields));
}
