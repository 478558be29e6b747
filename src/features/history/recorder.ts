// The SQL of recording that every dialect shares.
import { indent, lines } from '../../model/code.js';
import type { Engine } from '../../model/engine.js';
import type { DbObject } from '../../model/objects.js';
import { NOTES } from '../../model/own-names.js';
import { qualify } from '../../model/syntax.js';
import type { ColumnModel } from '../../model/table.js';
import type { Recording } from './recording.js';
import { erasedMark } from './settings.js';

/** Two values to compare. They count as the same while `unless` holds. */
export interface Pair {
  one: string;
  other: string;
  unless?: string | undefined;
}

/** How a dialect says what recording needs. */
export interface Spelling {
  engine: Engine;
  /** The present moment, or the time `previous` if that is later. It can be NULL. */
  time(previous?: string): string;
  /** The same, but equal for all rows of a statement, where `time` is not. It is right only while nobody else can write. */
  steadyTime?(previous?: string): string;
  /** What follows `history_id` in an `ORDER BY` for one row's versions. */
  newestFirst: string;
  /** Whether all pairs hold the very same values, whatever a collation thinks. */
  same(pairs: Pair[]): string;
  /** The values of the columns that only this dialect's history tables have. */
  more?: Record<string, string>;
  /** What follows `INSERT` in a statement that records these columns. */
  hint?(columns: ColumnModel[]): string;
  /** Makes the notes of a schema, unless they are there. */
  createNotes(schema: string | undefined): string;
  /** Where empty notes would keep a schema from being dropped. */
  dropEmptyNotes?(schema: string | undefined): string[];
}

/** A row: its name in a query, or the SQL of each of its values. */
export type Row = string | ((column: ColumnModel) => string);

/** A version to append. The operation is SQL. */
export interface NewVersion {
  operation: string;
  row: Row;
  /** The time of the row's version before, where that is known. */
  previous?: string | undefined;
  /** Whether a migration writes it, and no actor. */
  anonymous?: boolean;
}

/** The name of a row's newest version, in a query or as a variable. */
export const NEWEST = 'stamps_newest';

/** The name of a row as the source has it now. */
export const LIVE = 'stamps_live';

/** Whether {@link NEWEST} is there, and is of a row that exists. */
export const IS_ALIVE = `COALESCE(${NEWEST}.history_operation, 'delete') <> 'delete'`;

/** The time of {@link NEWEST}. */
export const NEWEST_AT = `${NEWEST}.history_at`;

/** Writes the SQL for one recording. */
export class Recorder {
  /** The names of the three tables, as SQL. */
  readonly source: string;
  readonly history: string;
  readonly notes: string;
  /** The condition for this history's rows among the notes. */
  readonly noted: string;

  constructor(
    private readonly spelling: Spelling,
    readonly recording: Recording,
  ) {
    const { engine } = spelling;
    const { source, history } = recording;
    this.source = qualify(engine, source.schema, source.table);
    this.history = qualify(engine, history.schema, history.table);
    this.notes = qualify(engine, history.schema, NOTES);
    this.noted = `history = ${engine.quoteText(history.table)}`;
  }

  /** One value of a row. */
  value(row: Row, column: ColumnModel): string {
    return typeof row === 'string' ? `${row}.${this.spelling.engine.quoteName(column.name)}` : row(column);
  }

  /** Whether two rows have one key. */
  sameKey(one: Row, other: Row): string {
    return this.recording.key
      .map((column) => `${this.value(one, column)} = ${this.value(other, column)}`)
      .join(' AND ');
  }

  /** Whether a change from one row to the other would be no version. */
  same(one: Row, other: Row, columns: ColumnModel[] = this.recording.counted): string {
    return this.spelling.same(
      columns.map((column) => ({ one: this.value(one, column), other: this.value(other, column) })),
    );
  }

  /** Whether {@link NEWEST} shows a row as it is, but for what was erased from it. */
  shows(row: Row, columns: ColumnModel[] = this.recording.counted): string {
    const marks = `${NEWEST}.history_erased`;
    const pairs = columns.map((column) => ({
      one: this.value(NEWEST, column),
      other: this.value(row, column),
      unless: `replace(${marks}, ${this.spelling.engine.quoteText(erasedMark(column.name))}, '') <> ${marks}`,
    }));
    return `${IS_ALIVE} AND ${this.spelling.same(pairs)}`;
  }

  /** Whether the source has a row with the key of this one. */
  isLive(row: Row): string {
    return `EXISTS (SELECT 1 FROM ${this.source} AS stamps_row WHERE ${this.sameKey('stamps_row', row)})`;
  }

  /** A query for something of the newest version of a row. */
  newest(what: string, row: Row): string {
    return lines(
      `SELECT stamps_version.${what} FROM ${this.history} AS stamps_version WHERE ${this.sameKey('stamps_version', row)}`,
      `  ORDER BY stamps_version.history_id ${this.spelling.newestFirst} LIMIT 1`,
    );
  }

  /** Joins a row's newest version, if it has one, as {@link NEWEST}. */
  joinNewest(row: Row): string {
    return `LEFT JOIN ${this.history} AS ${NEWEST} ON ${NEWEST}.history_id = (${this.newest('history_id', row)})`;
  }

  /** Appends a version for each row that `from` gives, or one if there is no `from`. */
  append(version: NewVersion, from?: string): string {
    return `${this.insertInto()}\n${from ? this.select(version, from) : `VALUES (${this.values(version)})`};`;
  }

  /** The start of {@link append}. */
  insertInto(): string {
    const own = ['history_operation', 'history_at', 'history_by', 'history_erased'];
    const names = this.recording.recorded.map(({ name }) => this.spelling.engine.quoteName(name));
    const hint = this.spelling.hint?.(this.recording.recorded) ?? '';
    return `INSERT${hint} INTO ${this.history} (${[...own, ...Object.keys(this.spelling.more ?? {}), ...names].join(', ')})`;
  }

  /** The rest of {@link append}. */
  select(version: NewVersion, from: string): string {
    return `SELECT ${this.values(version)}\n${from}`;
  }

  /** The `FROM` for each {@link NEWEST} whose row is gone, though it does not say so. */
  vanished(): string {
    return lines(
      `FROM ${this.history} AS ${NEWEST} WHERE ${IS_ALIVE} AND NOT ${this.isLive(NEWEST)}`,
      `AND ${NEWEST}.history_id = (${this.newest('history_id', NEWEST)})`,
    );
  }

  /** The `FROM` for each {@link LIVE} row that its newest version does not show in these columns. */
  unrecorded(columns: ColumnModel[]): string {
    return lines(`FROM ${this.source} AS ${LIVE} ${this.joinNewest(LIVE)}`, `WHERE NOT (${this.shows(LIVE, columns)})`);
  }

  /** Makes each row's newest version equal to the row, and notes when that was first so. Nobody may write meanwhile. */
  catchUp(): string[] {
    const { engine, time } = this.spelling;
    const own = { previous: NEWEST_AT, anonymous: true };
    // The first baselines are at the horizon, and not just before it.
    const isFirst = 'min(history_at) = max(history_at) AND count(*) = max(history_id)';
    const began = `COALESCE(\n  (SELECT CASE WHEN ${isFirst} THEN max(history_at) END FROM ${this.history} AS stamps_version),\n  ${time()})`;
    return [
      this.append({ ...own, operation: "'delete'", row: NEWEST }, this.vanished()),
      this.append({ ...own, operation: "'baseline'", row: LIVE }, this.unrecorded(this.recording.recorded)),
      lines(
        `INSERT INTO ${this.notes} (history, began_at) SELECT ${engine.quoteText(this.recording.history.table)}, ${began}`,
        `FROM (SELECT 1) AS one WHERE NOT EXISTS (SELECT 1 FROM ${this.notes} AS stamps_note WHERE ${this.noted});`,
      ),
    ];
  }

  /** The object whose statements start the recording, or take it up again after its triggers were away. */
  start(catchUp: string[]): DbObject {
    const { source, history, key } = this.recording;
    const place = { schema: source.schema, table: source.table };
    return {
      id: { kind: 'history', ...place, name: history.table, key: key.map(({ name }) => name) },
      create: [this.spelling.createNotes(history.schema), ...catchUp],
    };
  }

  private values({ operation, row, previous, anonymous }: NewVersion): string {
    const { engine, time, steadyTime = time, more = {} } = this.spelling;
    const { source, recorded } = this.recording;
    const actor = anonymous ? 'NULL' : engine.actorSql(source.audit?.settings.actor ?? { type: 'text' });
    const own = [
      operation,
      (anonymous ? steadyTime : time)(previous),
      actor,
      row === NEWEST ? `${NEWEST}.history_erased` : 'NULL',
    ];
    const values = recorded.map((column) => this.value(row, column));
    return `${[...own, ...Object.values(more)].join(', ')},\n${indent(values.join(', '))}`;
  }
}
