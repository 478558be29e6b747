// A history table, as the helpers see it.
import { aliasedTable, type Column, getTableColumns, getTableName, is, SQL, sql, Table } from 'drizzle-orm';
import { primaryOf, rendererOf, type Select, tableAs, uncachedSelect } from '../../model/drizzle-database.js';
import { columnName } from '../../model/drizzle-internals.js';
import { NOTES } from '../../model/own-names.js';
import { tableLabel } from '../../model/place.js';
import { type ColumnModel, placeOf, readTable, type TableModel } from '../../model/table.js';
import { locate, StampsError, type StampsErrorCode, show, typeTag } from '../../support/errors.js';
import { toEpochNanoseconds } from '../../time/exact-time.js';
import { Temporal } from '../../time/temporal.js';
import { instantColumn } from '../columns/factories.js';
import { type Steps, step } from '../steps.js';
import { INSTANT, tableBeside } from './declare.js';
import type { HistoryEngine } from './engine.js';
import { erasedMark, historySettings, type Operation, type OWN_COLUMNS } from './settings.js';

/** A history table's columns, by key. */
export type HistoryColumns = Record<keyof typeof OWN_COLUMNS, Column> & Record<string, Column>;

/** A row of a history table. */
export interface StoredVersion extends Record<string, unknown> {
  historyId: number;
  historyOperation: Operation;
  historyAt: Temporal.Instant;
  historyBy: unknown;
  historyErased: string | null;
}

type Notes = Table & Record<'history' | 'beganAt' | 'prunedBefore', Column>;

/** A history table on a database, for one call of a helper. */
export class History {
  /** Never one of `withReplicas()`'s replicas: each statement could go to another, and an erase would miss what is new. */
  readonly db: object;
  readonly table: Table;
  readonly columns: HistoryColumns;
  readonly source: TableModel;
  /** The source's columns that are recorded, and those of its primary key. */
  readonly recorded: ColumnModel[];
  readonly key: ColumnModel[];
  readonly notes: Notes;

  constructor(
    readonly engine: HistoryEngine,
    readonly owner: string,
    db: object,
    given: Table,
  ) {
    const settings = is(given, Table) ? historySettings(given) : undefined;
    if (!settings) {
      const what = is(given, Table) ? getTableName(given) : show(given);
      throw new StampsError('INVALID_OPTION', `${owner}: ${what} is no history table. Pass what historyOf() returned.`);
    }
    this.db = primaryOf(db);
    this.table = settings.history;
    this.columns = getTableColumns(this.table) as HistoryColumns;
    this.source = readTable(settings.table, rendererOf(this.db));
    this.recorded = this.source.columns.filter(({ key }) => settings.recorded.includes(key));
    this.key = settings.key().flatMap((part) => this.recorded.filter(({ key }) => key === part));
    this.notes = tableBeside(engine, this.table, NOTES, {
      history: engine.textColumn('history'),
      beganAt: instantColumn(engine, 'began_at', INSTANT),
      prunedBefore: instantColumn(engine, 'pruned_before', INSTANT),
    }) as Notes;
  }

  /** `posts_history, asOf()`. */
  get place(): string {
    return `${tableLabel(placeOf(this.table))}, ${this.owner}`;
  }

  /** Starts a select that passes by Drizzle's cache. */
  select<Row>(from: Table | SQL, fields?: object): Select<Row> {
    return uncachedSelect(this.db, from, fields);
  }

  /** One value, as text. */
  *ask(question: SQL): Steps<string | undefined> {
    const { answer } = yield* this.askAll({ answer: question });
    return answer ?? undefined;
  }

  /** Several values at once. Each is wrapped, or Drizzle would leave the tables' names out of its columns. */
  *askAll(questions: Record<string, SQL>): Steps<Record<string, string | null>> {
    const fields = Object.entries(questions).map(([key, question], index) => [
      key,
      sql`${question}`.as(`answer_${index}`),
    ]);
    const [row = {}] = yield* step(
      this.select<Record<string, string | null>>(sql`(select 1) one`, Object.fromEntries(fields)),
    );
    return row;
  }

  /** The condition for this table's rows among the notes. */
  get noted(): SQL {
    return sql`${this.notes.history} = ${getTableName(this.table)}`;
  }

  error(code: StampsErrorCode, problem: string): StampsError {
    return new StampsError(code, `${this.place}: ${problem}.`);
  }

  /** The table under an alias, and what a `FROM` says for that. */
  as(alias: string): [columns: HistoryColumns, from: SQL] {
    return [getTableColumns(aliasedTable(this.table, alias)) as HistoryColumns, tableAs(this.table, alias)];
  }

  /** Whether two versions are of one row. */
  sameRow(one: HistoryColumns, other: HistoryColumns): SQL {
    return all(this.key.map(({ key }) => sql`${one[key]} = ${other[key]}`));
  }

  /** The condition for the versions of the row that a caller names by its key. */
  ofRow(given: Record<string, unknown>): SQL {
    const keys = this.key.map(({ key }) => key);
    const isWhole = (): boolean =>
      Object.keys(given).length === keys.length && keys.every((key) => given[key] !== undefined && given[key] !== null);
    if (typeTag(given) !== 'Object' || !isWhole())
      throw this.error(
        'INVALID_OPTION',
        `name the row by its whole primary key and nothing else: { ${keys.join(', ')} }`,
      );
    return all(keys.map((key) => sql`${this.columns[key]} = ${sql.param(given[key], this.columns[key])}`));
  }

  /** A caller's time. */
  instant(given: unknown): Temporal.Instant {
    try {
      return new Temporal.Instant(toEpochNanoseconds(given));
    } catch (error) {
      throw locate(this.place, error);
    }
  }

  /** A time as a parameter. */
  time(instant: Temporal.Instant): SQL {
    return sql`${sql.param(instant, this.columns.historyAt)}`;
  }

  /** The source's row in a version. */
  rowOf(version: StoredVersion): Record<string, unknown> {
    const row: Record<string, unknown> = {};
    for (const { key } of this.recorded) row[key] = version[key];
    return row;
  }

  /** Whether `eraseHistory()` blanked a column of a version. After a rename by hand, any blank may be the one. */
  isErased(version: StoredVersion, { key, name }: ColumnModel): boolean {
    const marks = version.historyErased?.match(/<[^>]*>/g) ?? [];
    const isKnown = (mark: string): boolean =>
      Object.values(this.columns).some((column) => erasedMark(columnName(column, this.source.renderer)) === mark);
    return marks.some((mark) => mark === erasedMark(name) || (version[key] === null && !isKnown(mark)));
  }

  /** The time from which history is whole. A data-only restore leaves two notes, of which the older began it. */
  *horizon(): Steps<Temporal.Instant> {
    type Note = { beganAt: Temporal.Instant; prunedBefore: Temporal.Instant | null };
    const notes = yield* step(this.select<Note>(this.notes).where(this.noted));
    const [began] = notes.map(({ beganAt }) => beganAt).sort(Temporal.Instant.compare);
    if (!began) throw this.notRecording();
    const pruned = notes.flatMap(({ prunedBefore }) => prunedBefore ?? []);
    return pruned.reduce((latest, time) => (Temporal.Instant.compare(time, latest) > 0 ? time : latest), began);
  }

  /** The error for a table that has no note. */
  notRecording(): StampsError {
    return this.error('DATABASE_ERROR', 'it is not being recorded. Migrate, or run drizzle-stamps check --db');
  }
}

/** Conditions that must all hold. */
export function all(conditions: (SQL | undefined | false)[]): SQL {
  return sql.join(
    conditions.filter((condition) => is(condition, SQL)),
    sql` and `,
  );
}
