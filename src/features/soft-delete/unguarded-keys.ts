// The triggers that stop a purge know only the keys of the schema. So purge() first compares them with the database's.
import { type SQL, sql } from 'drizzle-orm';
import { primaryOf, uncachedSelect } from '../../model/drizzle-database.js';
import { clip } from '../../model/names.js';
import type { Syntax } from '../../model/syntax.js';
import { type Steps, step } from '../steps.js';
import { LIVE_ROW_REFUSAL } from './rules.js';

/** One column, `part`, of a key with `ON DELETE CASCADE`. `parent` and `child` identify tables, and `label` is the child's name. */
export type CascadingKey = Record<'parent' | 'child' | 'label' | 'part', string>;

/** One of our triggers. `holder` identifies its table, whose name is `label`. `code` is empty unless it guards a DELETE. */
export type OwnTrigger = Record<'holder' | 'label' | 'name' | 'code', string>;

/** How a database lists its keys and our triggers. */
export interface KeyCatalog {
  syntax: Syntax;
  /** Selects the `id` of the purged table. */
  root: SQL;
  keys: SQL;
  triggers: SQL;
  /** Whether the table of this trigger may have soft delete. */
  showsSoft(trigger: OwnTrigger): boolean;
  /** Whether a key's cascade fires the child's triggers. */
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
  const keys = yield* list<CascadingKey>(db, catalog.keys, 'parent', 'child', 'label', 'part');
  if (keys.length === 0) return undefined;
  const [{ id: root } = { id: '' }] = yield* list<{ id: string }>(db, catalog.root, 'id');
  const triggers = yield* list<OwnTrigger>(db, catalog.triggers, 'holder', 'label', 'name', 'code');
  const triggersOf = (table: string): OwnTrigger[] => triggers.filter(({ holder }) => holder === table);
  if (catalog.hidesTriggers && triggersOf(root).length === 0) return undefined;

  const isGuarded = ({ parent, child, label, part }: CascadingKey): boolean =>
    (catalog.cascadeFires && triggersOf(child).some(({ code }) => code.includes(LIVE_ROW_REFUSAL))) ||
    triggersOf(catalog.cascadeFires ? parent : root).some(({ code }) =>
      [label, part].every((name) => mentions(catalog.syntax, code, name)),
    );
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

/** PostgreSQL lists a long name cut short, and the others pay no heed to case. */
function mentions(syntax: Syntax, code: string, name: string): boolean {
  const quoted = syntax.quoteName(name.toLowerCase());
  return code.toLowerCase().includes(clip(name, 59) === name ? quoted : quoted.slice(0, -1));
}

/** Through the query builder, whose rows have one shape on every driver. */
function list<Row>(db: object, query: SQL, ...columns: (keyof Row & string)[]): Steps<Row[]> {
  const fields = Object.fromEntries(columns.map((column) => [column, sql.raw(column).as(column)]));
  return step(uncachedSelect<Row>(primaryOf(db), sql`(${query}) listed`, fields));
}
