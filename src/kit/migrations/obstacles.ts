import type { SchemaChange } from '../../model/changes.js';
import type { Dialect } from '../../model/dialect.js';
import { type TableRef, tableKey, tableLabel } from '../../model/place.js';
import { indexOfPhrase, spells } from '../../sql/reader.js';
import { splitSql, statementsOf } from '../../sql/statements.js';
import type { StampsError } from '../../support/errors.js';
import { invalidMigrations, type Migration } from '../drizzle-kit/folder.js';
import { columnAfter, hasTableAfter, snapshotsAround } from '../drizzle-kit/snapshots.js';
import type { Block, Part } from './blocks.js';
import type { Ledger, RecordedObject } from './ledger.js';

const RISKS = ['dropTable', 'renameTable', 'dropColumn', 'renameColumn', 'retypeColumn'];

const WAY_OUT = 'If it does apply, put an empty migration after it with generate --custom.';

/**
 * Looks for a migration that cannot or must not be applied, as a killed run or a merge leaves one. Handwritten SQL can
 * do anything, so a change counts only if drizzle-kit's snapshots show it too, and an empty migration settles all before it.
 */
export class Obstacles {
  found: StampsError | undefined;
  private index = -1;
  /** Whether the current migration runs code that we cannot see through. */
  private opaque = false;
  /** Tables that were renamed or dropped, with the index of the migration that did it. */
  private readonly gone = new Map<string, number>();

  constructor(
    private readonly migrations: Migration[],
    private readonly dialect: Dialect,
  ) {}

  /** Moves on to the next migration. */
  enter(parts: Part[]): void {
    this.index++;
    this.opaque = parts.some(
      (part) => part.action === 'other' && part.statements.some(({ tokens }) => spells(tokens, 0, 'DO')),
    );
    if (parts.length === 0) this.found = undefined;
  }

  /** Sees whether a trigger makes the database refuse a change, or a history loses by it. */
  beforeChange(change: SchemaChange, ledger: Ledger): void {
    this.watchHistory(change, ledger);
    if (change.type === 'dropTable' || change.type === 'renameTable') this.gone.set(tableKey(change.table), this.index);
    if (change.type === 'renameTable') this.gone.delete(tableKey(change.to));
    if (change.type === 'createTable') this.gone.delete(tableKey(change.table));
    if (change.type === 'renameSchema') this.gone.clear();
    if (change.type !== 'dropColumn' && change.type !== 'retypeColumn') return;
    if (this.opaque || indexOfPhrase(change.statement.tokens, 'CASCADE') >= 0) return;

    const { table, column } = change;
    const blocker = ledger.disturbedBy(change).find((object) => this.pins(object, column));
    if (!blocker) return;
    const [before, after] = this.around(this.index).map((migrations) => columnAfter(migrations, table, column)?.type);
    if (before === after) return;
    this.report(
      `the database will refuse its change to ${tableLabel(table)}.${column}, which the trigger ${blocker.id.name} depends on. It was written without drizzle-stamps, by a killed run or on another branch. Remove the migration and generate again, or start it with: ${this.dialect.dropStatements(blocker)[0]}`,
    );
  }

  /** Sees whether a block creates something on a table that is gone. */
  beforeBlock({ action, id }: Block): void {
    const removedBy = this.gone.get(tableKey(id));
    if (action === 'drop' || removedBy === undefined) return;
    this.gone.delete(tableKey(id));
    const [before, after] = this.around(removedBy).map((migrations) => hasTableAfter(migrations, id));
    if (!before || after) return;
    this.report(
      `it creates ${id.name} on ${tableLabel(id)}, which an earlier migration renamed or dropped, probably on another branch. Remove the migration and generate again.`,
    );
  }

  /** In a migration that generate has checked, a history's block steps aside before its table changes. */
  private watchHistory(change: SchemaChange, ledger: Ledger): void {
    if (!RISKS.includes(change.type) || !('table' in change) || !change.table) return;
    const { table } = change;
    if (!ledger.isHistory(table) || !this.isInSnapshots(table, 'column' in change ? change.column : undefined)) return;
    this.found ??= invalidMigrations(
      this.migrations[this.index]?.file ?? '',
      `it may drop or alter the versions in ${tableLabel(table)}, as it was written without drizzle-stamps or by a killed run. Remove the migration and generate again. If it is already applied everywhere, put an empty one after it with generate --custom.`,
    );
  }

  private isInSnapshots(table: TableRef, column: string | undefined): boolean {
    const [earlier = [], all = []] = this.around(this.index);
    const snapshots = snapshotsAround(earlier, all.at(-1));
    if (column !== undefined) return snapshots.before(table, column)?.type !== snapshots.after(table, column)?.type;
    const [before, after] = snapshots.partsOf(table.table);
    return hasTableAfter(earlier, table) !== hasTableAfter(all, table) || before.some((part) => !after.includes(part));
  }

  private pins({ id, statements }: RecordedObject, column: string): boolean {
    if (id.kind !== 'trigger') return false;
    const all = statementsOf(splitSql(statements.join('\n'), this.dialect.lexicon));
    return all.some((statement) => this.dialect.pinnedColumns(statement).includes(column));
  }

  /** The migrations before one, and those up to and including it. */
  private around(index: number): Migration[][] {
    return [this.migrations.slice(0, index), this.migrations.slice(0, index + 1)];
  }

  private report(problem: string): void {
    this.found ??= invalidMigrations(this.migrations[this.index]?.file ?? '', `${problem} ${WAY_OUT}`);
  }
}
