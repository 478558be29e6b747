// Drizzle 0.x leaves out every other change to a column that it renames, or to a table that it moves. Its snapshot has
// them, so no later migration makes them, and our triggers would be written for columns that are not there.
import { nameBefore } from '../../../model/changes.js';
import { alterations, type Draft, type Edits } from '../../../model/draft.js';
import { columnLabel, type StoredColumn, unsafeMigration } from '../../../model/hazard.js';
import { isTable } from '../../../model/inventory.js';
import type { TableModel } from '../../../model/table.js';
import { indexOfPhrase } from '../../../sql/reader.js';
import type { Statement } from '../../../sql/statements.js';
import { quoteName } from '../helpers/quote.js';

/** Refuses a migration that lacks a change which its snapshot has. */
export function refuseForgottenChanges(draft: Draft): Edits {
  const isForgetful = (): boolean => draft.snapshots.line() === '0.x';
  for (const { change, table, column, place, before } of alterations(draft, 'renameColumn', isForgetful)) {
    const after = draft.snapshots.after(table, column.name);
    const later = draft.statements.slice(draft.statements.indexOf(change.statement) + 1);
    const alters = (statement: Statement): boolean =>
      names(statement, table.table) &&
      names(statement, column.name) &&
      indexOfPhrase(statement.tokens, 'ALTER COLUMN') >= 0;
    if (before && after && !isSame(withTypeRenamed(draft, before, after), after) && !later.some(alters))
      refuse(place, 'renames the column', 'Rename');
  }
  for (const table of draft.tables) {
    const forgotten = forgottenInMove(draft, table);
    if (forgotten) refuse(columnLabel(table, forgotten), 'moves the table', 'Move');
  }
  return {};
}

/** A column that differs between the snapshots of a moved table, and that no statement names. */
function forgottenInMove(
  { changes, statements, snapshots, inventoryAt }: Draft,
  table: TableModel,
): string | undefined {
  const move = changes.find(
    (change) =>
      change.type === 'renameTable' && change.to.schema === table.schema && change.table.schema !== table.schema,
  );
  if (!move) return undefined;
  const [former] = nameBefore(changes, { table, column: '' });
  if (former.schema === table.schema) return undefined;

  const had = inventoryAt(statements[0] ?? move.statement).flatMap((item) =>
    item.kind === 'column' && isTable(item.table, former) ? (item.name ?? []) : [],
  );
  const own = statements.filter((statement) => names(statement, table.table) || names(statement, former.table));
  return [...table.columns.map(({ name }) => name), ...had].find(
    (name) =>
      !isSame(snapshots.before(former, name), snapshots.after(table, name)) &&
      !own.some((statement) => names(statement, name)),
  );
}

/** An enum under a new name is the same type. */
function withTypeRenamed({ statements }: Draft, before: StoredColumn, { type }: StoredColumn): StoredColumn {
  const renames = (statement: Statement): boolean =>
    indexOfPhrase(statement.tokens, 'ALTER TYPE') === 0 &&
    [before.type, type].every((name) => names(statement, name.replace(/(\[\d*\])+$/, '')));
  return statements.some(renames) ? { ...before, type } : before;
}

function isSame(before: StoredColumn | undefined, after: StoredColumn | undefined): boolean {
  return (['type', 'notNull', 'default'] as const).every((part) => before?.[part] === after?.[part]);
}

function names({ tokens }: Statement, name: string): boolean {
  return tokens.some(({ text }) => text === quoteName(name));
}

function refuse(place: string, what: string, verb: string): never {
  throw unsafeMigration(
    place,
    `drizzle-kit ${what} and leaves out the rest of its change. ${verb} it in one migration, and change it in the next.`,
  );
}
