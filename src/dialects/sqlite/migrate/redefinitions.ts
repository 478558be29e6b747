// A rebuild drops its table, and inside the migrator's transaction foreign keys cannot be switched off. So one that our
// columns cause is refused if anything hangs on the table: here where the project shows it, else by the migration.

import { isHistory } from '../../../features/history/recording.js';
import { Links } from '../../../features/soft-delete/links.js';
import { isProtected } from '../../../features/soft-delete/table.js';
import { COPY_PREFIX, nameBefore } from '../../../model/changes.js';
import { alterations, type Draft, type Edits } from '../../../model/draft.js';
import { ADOPT_OR_COPY, unsafeMigration } from '../../../model/hazard.js';
import { concerns, isTable } from '../../../model/inventory.js';
import type { Statement } from '../../../sql/statements.js';
import { sqlite } from '../helpers/engine.js';
import { foreignKeysOf } from '../triggers/object.js';
import {
  bringsConstraint,
  cascadeIntoProtected,
  garbledDefault,
  guard,
  rebuildHazards,
  valueHazards,
} from './hazards.js';
import { childrenOf, generatedNames, lostClauses, lostItems, sourcesOf } from './losses.js';
import { firstList, namesIn, type Rebuild, type RebuiltColumn, rebuildsIn, says } from './rebuilds.js';

/** Refuses or guards the rebuilds that our columns cause, and warns of others that would run `ON DELETE` actions. */
export function guardRebuilds(draft: Draft): Edits {
  const replace = new Map<Statement, string[]>();
  const warnings: string[] = [];
  for (const rebuild of rebuildsIn(draft)) {
    const { table, create, copy, columns } = rebuild;
    const items = draft.inventoryAt(create).filter((item) => concerns(item, table));
    const children = childrenOf(draft, rebuild, items);
    const causes = columns.filter((column) => isCause(draft, rebuild, column));
    const sources = sourcesOf(rebuild, items);

    if (causes.length > 0) {
      refuseLosses(rebuild, causes, [
        ...children.map(({ name }) => `the foreign key of ${name}`),
        ...lostItems(rebuild, items, sources),
      ]);
      const kept = {
        indexes: rebuild.indexes.map(({ name }) => name),
        columns: [...sources.values(), ...generatedNames(rebuild)],
      };
      const values = causes.flatMap(({ model, before }) => (before ? valueHazards(table.table, model, before) : []));
      replace.set(create, [
        ...guard([...rebuildHazards(table.table, table, create.text, kept), ...values]),
        create.text,
        ...keepSequence(rebuild),
      ]);
    } else if (isHistory(table)) {
      replace.set(create, [create.text, ...keepSequence(rebuild)]);
    } else if (children.some(({ acts }) => acts)) {
      const names = children.filter(({ acts }) => acts).map(({ name }) => name);
      const guarded = new Links(draft.tables, foreignKeysOf).realReach(table).find(isProtected);
      if (guarded) replace.set(create, [...guard([cascadeIntoProtected(table.table, guarded.table)]), create.text]);
      warnings.push(
        `this migration rebuilds ${table.table}. With foreign keys on, as they are in D1 and better-sqlite3, that runs the ON DELETE actions of ${names.join(', ')}, and deletes or changes their rows. Migrating through @libsql/client runs none.`,
      );
    }
    const copied = firstList(copy).map((item) => item.name());
    const wrong = columns.filter(
      ({ model: { name } }) => sources.get(name) !== (copied.includes(name) ? name : undefined),
    );
    // If no column is known, neither is the table, and nothing may be left behind on a guess.
    if (sources.size > 0 && wrong.some(({ model }) => model.ours || causes.length > 0 || isHistory(table)))
      replace.set(copy, copyRows(rebuild, sources, causes.length > 0));
  }
  return { replace, warnings };
}

/** libSQL's `ALTER COLUMN` changes the definition alone, and looks at no row. */
export function guardAlteredColumns(draft: Draft): Edits {
  const replace = new Map<Statement, string[]>();
  for (const {
    change: { statement, column: name },
    table,
    column,
    place,
    before,
  } of alterations(draft, 'retypeColumn')) {
    if (!before) continue;
    const own = draft
      .inventoryAt(statement)
      .filter((item) => item.kind === 'column' && item.name === name && isTable(item.table, table));
    const [lost] = lostClauses(own, statement);
    const harm = before.default?.includes(',') ? 'garble its default, which has a comma in it' : lost && `drop ${lost}`;
    if (harm) throw unsafeMigration(place, `libSQL would ${harm}. ${ADOPT_OR_COPY}`);
    replace.set(statement, [
      ...guard([garbledDefault(table.table, name), ...valueHazards(table.table, column, { ...before, name })]),
      statement.text,
    ]);
  }
  return { replace };
}

/** Whether a column of ours makes drizzle-kit rebuild its table, whatever else may. */
function isCause(
  { snapshots, changes }: Draft,
  { table, create, constraints }: Rebuild,
  column: RebuiltColumn,
): boolean {
  const { model, before } = column;
  if (!model.ours) return false;
  const constrained = constraints.some((constraint) => namesIn(constraint).includes(model.name));
  if (!before) return constrained || says(column, 'DEFAULT (');
  // The names of our checks and keys follow those of their columns.
  const renamed =
    before.name !== model.name ||
    nameBefore(
      changes.slice(
        0,
        changes.findIndex(({ statement }) => statement === create),
      ),
      { table, column: model.name },
    )[1] !== model.name;
  if (renamed && bringsConstraint(model)) return true;
  const after = snapshots.after(table, model.name);
  if (before.type !== after?.type || before.notNull !== after.notNull || before.default !== after.default) return true;
  const [formerKeys = '', keys] = snapshots
    .partsOf(table.table)
    .map((parts) => parts.filter((part) => part.includes(`:${JSON.stringify([model.name])}`)).join());
  return Boolean(
    model.audit && before.name === model.name && formerKeys !== keys && snapshots.before(table, model.name),
  );
}

function refuseLosses({ table }: Rebuild, causes: RebuiltColumn[], losses: string[]): void {
  if (losses.length === 0) return;
  const names = causes.map(({ model }) => model.name).join(' and ');
  const mend = causes.every(({ model, before }) => before && bringsConstraint(model))
    ? 'Keep the names and options that these columns have in the database.'
    : causes.some(({ before }) => before)
      ? ADOPT_OR_COPY
      : 'Add columns in a migration of their own. Only the stamps of auditColumns() with triggers can have a computed default there: elsewhere use $defaultFn(), or adoptStamps() on columns of your own.';
  throw unsafeMigration(
    table.table,
    `${names} would make drizzle-kit rebuild the table, which would lose rows or break ${losses.join(', ')}. ${mend}`,
  );
}

/** Otherwise the ids of the newest deleted rows would be given out again. */
function keepSequence({ table: { table }, create }: Rebuild): string[] {
  const [from, to] = [table, COPY_PREFIX + table].map(sqlite.quoteText);
  return says(create, 'AUTOINCREMENT')
    ? [`INSERT INTO sqlite_sequence (name, seq) SELECT ${to}, seq FROM sqlite_sequence WHERE name = ${from};`]
    : [];
}

/** Drizzle 0.x copies every column by its new name, even one that is new, renamed or generated. */
function copyRows({ table: { table }, columns }: Rebuild, sources: Map<string, string>, guarded: boolean): string[] {
  const list = (names: Iterable<string>): string => [...names].map((name) => sqlite.quoteName(name)).join(', ');
  const fresh = columns
    .filter(({ model }) => !sources.has(model.name) && !model.source.generated)
    .map(({ model }) => model.name);
  const unknown = {
    query: `SELECT 1 FROM pragma_table_info(${sqlite.quoteText(table)}) WHERE name COLLATE NOCASE IN (${fresh.map(sqlite.quoteText).join(', ')})`,
    message: `${table} already has ${fresh.join(' or ')}, which no migration made. Add it to the copy in this migration, and remove this guard`,
  };
  return [
    ...guard(guarded || fresh.length === 0 ? [] : [unknown]),
    `INSERT INTO ${list([COPY_PREFIX + table])}(${list(sources.keys())}) SELECT ${list(sources.values())} FROM ${list([table])};`,
  ];
}
