// drizzle-kit migrates a history table like any other, and would as readily drop it or mix up its columns.
import type { Spelling } from '../../../features/history/recorder.js';
import { isDiscarded, type Recording, recordingsIn } from '../../../features/history/recording.js';
import { erasedMark } from '../../../features/history/settings.js';
import { nameBefore, placeAfter, type SchemaChange, withoutRebuilds } from '../../../model/changes.js';
import type { Draft, Edits, Mend } from '../../../model/draft.js';
import { columnLabel, unsafeMigration } from '../../../model/hazard.js';
import { isTable } from '../../../model/inventory.js';
import type { PlacedObject } from '../../../model/objects.js';
import { NOTES } from '../../../model/own-names.js';
import { type TableRef, tableKey, tableLabel } from '../../../model/place.js';
import { qualify } from '../../../model/syntax.js';
import type { TableModel } from '../../../model/table.js';
import type { Statement } from '../../../sql/statements.js';
import { changesKey, changesSource, dropsColumn, dropsHistory } from './losses.js';

/** Refuses a migration that would lose or mix up recorded values, and takes the notes and erasures along. */
export function followHistories(spelling: Spelling): Mend {
  return (draft) => {
    const edits = { before: [] as string[], replace: new Map<Statement, string[]>(), after: [] as string[] };
    const moves = withoutRebuilds(draft.changes);
    const recordings = draft.histories.length > 0 ? recordingsIn(draft.tables) : [];
    for (const former of draft.histories) {
      const table = { schema: former.home, table: former.id.name };
      const now = placeAfter(moves, table);
      if (!now && !draft.discarded.includes(tableLabel(table)))
        throw unsafeMigration(tableLabel(table), dropsHistory(table));
      const recording = now && recordings.find(({ history }) => tableKey(history) === tableKey(now));
      if (!recording) {
        edits.before.push(...forget(spelling, table));
        continue;
      }
      const step = new Step(draft, moves, former, recording);
      step.refuseOtherSource();
      step.refuseOtherRenames();
      step.refuseDroppedColumns();
      edits.after.push(...step.renameErased(spelling));
      moveNote(spelling, moves, table, edits.replace);
    }
    return edits satisfies Edits;
  };
}

/** What one migration does to one history. */
class Step {
  constructor(
    private readonly draft: Draft,
    private readonly moves: SchemaChange[],
    private readonly former: PlacedObject,
    private readonly recording: Recording,
  ) {}

  refuseOtherSource(): void {
    const { source, history, key } = this.recording;
    if (!isTable(placeAfter(this.moves, this.former.table), source))
      throw unsafeMigration(tableLabel(history), changesSource(this.former.table, source));
    const formerKey = this.former.id.key ?? [];
    const names = key.map(({ name }) => this.formerName(source, name));
    if (names.length !== formerKey.length || !names.every((name) => formerKey.includes(name)))
      throw unsafeMigration(tableLabel(history), changesKey(formerKey));
  }

  refuseOtherRenames(): void {
    const { source, history, recorded } = this.recording;
    const [formerHistory] = nameBefore(this.moves, { table: history, column: '' });
    for (const { name } of recorded) {
      const [inSource, inHistory] = [this.formerName(source, name), this.formerName(history, name)];
      // A column that was excluded has nothing to rename.
      if (inSource === inHistory || (inHistory === name && !this.draft.snapshots.before(formerHistory, inSource)))
        continue;
      const answer = (former: string): string => (former === name ? 'is not renamed' : `is renamed from ${former}`);
      throw unsafeMigration(
        columnLabel(source, name),
        `it ${answer(inSource)}, but in ${tableLabel(history)} it ${answer(inHistory)}. Generate again, and give the same answer for both tables. If the rename came from another branch, remove the later branch's migration first.`,
      );
    }
  }

  refuseDroppedColumns(): void {
    const { changes, statements, inventoryAt } = this.draft;
    const { history } = this.recording;
    const [formerHistory] = nameBefore(this.moves, { table: history, column: '' });
    const own = changes.filter(
      (change) => 'table' in change && (isTable(change.table, history) || isTable(change.table, formerHistory)),
    );
    const kept = history.columns.map(({ name }) => this.formerName(history, name));
    const [first] = own.some(({ type }) => type === 'rebuildTable') ? statements : [];
    const dropped = [
      ...own.flatMap((change) => (change.type === 'dropColumn' ? change.column : [])),
      ...(first ? inventoryAt(first) : []).flatMap(({ kind, table, name = '' }) =>
        kind === 'column' && isTable(table, formerHistory) && !kept.includes(name) ? name : [],
      ),
    ].find((name) => !isDiscarded(this.recording, name));
    if (dropped) throw unsafeMigration(columnLabel(history, dropped), dropsColumn(dropped));
  }

  renameErased({ engine }: Spelling): string[] {
    const { history } = this.recording;
    return history.columns.flatMap(({ name }) => {
      const [from, to] = [this.formerName(history, name), name].map((one) => engine.quoteText(erasedMark(one)));
      if (from === to) return [];
      return `UPDATE ${qualify(engine, history.schema, history.table)} SET history_erased = replace(history_erased, ${from}, ${to}) WHERE history_erased IS NOT NULL;`;
    });
  }

  private formerName(table: TableModel, column: string): string {
    return this.draft.snapshots.renamedFrom(table.table, column) ?? nameBefore(this.moves, { table, column })[1];
  }
}

/** The note goes with each rename of its table at once, as a schema may be dropped next. */
function moveNote(spelling: Spelling, moves: SchemaChange[], start: TableRef, replace: Map<Statement, string[]>): void {
  const { engine, createNotes } = spelling;
  for (const [index, change] of moves.entries()) {
    if (change.type !== 'renameTable' || !isTable(placeAfter(moves.slice(0, index), start), change.table)) continue;
    const { table, to, statement } = change;
    const [from, into] = [table, to].map(({ schema }) => qualify(engine, schema, NOTES));
    const named = ({ table: name }: TableRef): string => `history = ${engine.quoteText(name)}`;
    const move = [createNotes(to.schema), `INSERT INTO ${into} SELECT * FROM ${from} WHERE ${named(table)};`];
    replace.set(statement, [
      statement.text,
      ...(from === into ? [] : [...move, ...forget(spelling, table)]),
      ...(table.table === to.table ? [] : [`UPDATE ${into} SET ${named(to)} WHERE ${named(table)};`]),
    ]);
  }
}

/** Otherwise a later history of the same name would seem to have begun with this one. */
function forget({ engine, dropEmptyNotes }: Spelling, { schema, table }: TableRef): string[] {
  const notes = qualify(engine, schema, NOTES);
  return [`DELETE FROM ${notes} WHERE history = ${engine.quoteText(table)};`, ...(dropEmptyNotes?.(schema) ?? [])];
}
