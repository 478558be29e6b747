// SQLite promises no order among triggers, and others may write a row again before ours hears of the first write.
// So these record what the table holds, if history does not have that yet.
import {
  IS_ALIVE,
  LIVE,
  NEWEST,
  NEWEST_AT,
  type Pair,
  Recorder,
  type Row,
  type Spelling,
} from '../../../features/history/recorder.js';
import { type Recording, recordingOf } from '../../../features/history/recording.js';
import { historySettings } from '../../../features/history/settings.js';
import { indent, type Line, lines } from '../../../model/code.js';
import type { DbObject } from '../../../model/objects.js';
import { NOTES } from '../../../model/own-names.js';
import { invalidDeclaration } from '../../../model/place.js';
import { renderSql } from '../../../model/render.js';
import type { TableModel } from '../../../model/table.js';
import { refuseRowName } from '../../common/triggers.js';
import { now, sqlite } from '../helpers/engine.js';
import type { TriggerSpec } from './object.js';
import { notMarked } from './own-tables.js';
import { collides, uniquesOf } from './unique.js';

const NOW = now({ precision: 6, withTimezone: true });

/** How SQLite records. */
export const spelling: Spelling = {
  engine: sqlite,
  time: (previous) => (previous ? `max(${NOW}, COALESCE(${previous}, ''))` : NOW),
  newestFirst: 'DESC',
  same,
  createNotes: () =>
    lines(
      `CREATE TABLE IF NOT EXISTS ${NOTES} (history text, began_at text, pruned_before text,`,
      '  removals integer NOT NULL DEFAULT 0, removed_id integer, rivals text, PRIMARY KEY (history, began_at)) WITHOUT ROWID;',
    ),
};

/** The triggers of a source, or of a history table. `others` are the table's other triggers of ours. */
export function historyTriggers(table: TableModel, others: TriggerSpec[]): TriggerSpec[] {
  const own = historySettings(table.source);
  const recording = recordingOf(own ? table.read(own.table) : table);
  if (!recording) return [];
  const recorder = new Recorder(spelling, recording);
  const specs = own ? [onRemoval(recorder)] : [...afterWrites(recorder, others), ...beforeWrites(recorder)];
  return specs.filter(({ body }) => body).map((spec) => ({ ...spec, body: indent(spec.body) }));
}

/** Gives the rows that are there their baseline. */
export function historyStart(recording: Recording): DbObject {
  const { source, key } = recording;
  refuseRowName(source, 'history');
  const nullable = key.find((column) => !column.source.notNull);
  if (nullable)
    throw invalidDeclaration(
      source,
      `in SQLite a key can hold NULL, by which history knows no row. Make ${nullable.key} notNull().`,
    );
  const recorder = new Recorder(spelling, recording);
  return recorder.start(recorder.catchUp());
}

/** As rows, since D1 limits the depth of an expression. */
function same(pairs: Pair[]): string {
  const ones = pairs.map(
    ({ one, other, unless }) => `${unless ? `iif(${unless}, ${other}, ${one})` : one} COLLATE BINARY`,
  );
  return `(${ones.join(pairs.some(({ unless }) => unless) ? ',\n  ' : ', ')}) IS (${pairs.map(({ other }) => other).join(', ')})`;
}

function afterWrites(recorder: Recorder, others: TriggerSpec[]): TriggerSpec[] {
  const moved = `NOT (${recorder.sameKey('OLD', 'NEW')})`;
  const mendsOf = (on: string): TriggerSpec[] => others.filter((spec) => spec.on.startsWith(on));
  return [
    {
      purpose: 'history_on_insert',
      on: 'AFTER INSERT',
      when: [],
      body: lines(
        refuseNullKey(recorder),
        recordAll(recorder, [replaced(recorder), ...written(recorder, mendsOf('AFTER INSERT'), 'TRUE')]),
      ),
    },
    {
      purpose: 'history_on_update',
      on: 'AFTER UPDATE',
      // A REPLACE on an excluded column deletes rows too.
      when: [uniquesOf(recorder.recording.source).length === 0 && `NOT ${recorder.same('OLD', 'NEW')}`],
      body: lines(
        refuseNullKey(recorder),
        recordAll(recorder, [
          replaced(recorder, `NOT (${recorder.sameKey(NEWEST, 'OLD')})`),
          gone(recorder),
          ...written(recorder, mendsOf('AFTER UPDATE'), moved, isEdit(recorder)),
        ]),
      ),
    },
    { purpose: 'history_on_delete', on: 'AFTER DELETE', when: [], body: recordAll(recorder, [gone(recorder)]) },
  ];
}

/** Drizzle 1.x writes no `NOT NULL` for a primary key, and SQLite implies none. */
function refuseNullKey(recorder: Recorder): string {
  const message = sqlite.quoteText(
    `${recorder.recording.source.table}: history knows a row by its key, which cannot be NULL`,
  );
  return `SELECT RAISE(ABORT, ${message}) WHERE (${recorder.sameKey('NEW', 'NEW')}) IS NULL;`;
}

/** One statement, as an insert changes `last_insert_rowid()`, which holds our marks. */
function recordAll(recorder: Recorder, selects: Line[]): string {
  return `${recorder.insertInto()}\n${selects.filter(Boolean).join('\nUNION ALL ')};`;
}

/** The version for `OLD` leaving its key, unless another row has that now, or history knows. */
function gone(recorder: Recorder): string {
  return recorder.select(
    { operation: "'delete'", row: 'OLD', previous: NEWEST_AT },
    `FROM (SELECT 1) ${recorder.joinNewest('OLD')}\nWHERE NOT ${recorder.isLive('OLD')} AND ${NEWEST}.history_operation IS NOT 'delete'`,
  );
}

/** The versions for the row that has the key of `NEW` now. If it has `arrived` there, whatever was there is deleted. */
function written(recorder: Recorder, menders: TriggerSpec[], arrived: string, condition?: string): string[] {
  const row = mended(recorder, menders);
  const from = (...more: Line[]): string =>
    lines(
      `FROM ${recorder.source} AS ${LIVE} ${recorder.joinNewest('NEW')}`,
      `WHERE ${[recorder.sameKey(LIVE, 'NEW'), ...more, condition].filter(Boolean).join('\nAND ')}`,
      `AND NOT (${IS_ALIVE} AND ${NEWEST}.history_erased IS NULL AND ${recorder.same(NEWEST, row)})`,
    );
  const operation = `iif(${arrived} OR ${NEWEST}.history_operation = 'delete', 'insert', 'update')`;
  return [
    recorder.select({ operation: "'delete'", row: NEWEST, previous: NEWEST_AT }, from(arrived, IS_ALIVE)),
    recorder.select({ operation, row, previous: NEWEST_AT }, from()),
  ];
}

/** The live row, as it will be when our other triggers have put it right. */
function mended(recorder: Recorder, menders: TriggerSpec[]): Row {
  return (column) => {
    const name = sqlite.quoteName(column.name);
    const cases = menders.flatMap(({ when, mends = [] }) =>
      mends
        .filter((mend) => mend.column === name)
        .map((mend) => `WHEN (${[...when, mend.when].filter(Boolean).join(') AND (')})\n  THEN ${mend.value}`),
    );
    const live = recorder.value(LIVE, column);
    return cases.length > 0 ? `\nCASE ${cases.join('\n')} ELSE ${live} END` : live;
  };
}

/** Our own second update of a row is part of the first, unless history has the row as that left it. */
function isEdit(recorder: Recorder): string {
  const { source, counted } = recorder.recording;
  const theirs = counted.filter(({ audit }) => !audit);
  const changed = `NOT ${recorder.same('OLD', 'NEW')}`;
  if (theirs.length === counted.length) return changed;
  return `${changed} AND (${notMarked(source, 'mending')} OR ${recorder.same(NEWEST, 'OLD')}\n  OR NOT ${recorder.same('OLD', 'NEW', theirs)})`;
}

function beforeWrites(recorder: Recorder): TriggerSpec[] {
  const when = [notMarked(recorder.recording.source, 'mending')];
  return [
    { purpose: 'history_before_insert', on: 'BEFORE INSERT', when: [], body: noteRivals(recorder, 'TRUE') },
    {
      purpose: 'history_before_update',
      on: 'BEFORE UPDATE',
      when,
      body: lines(catchUp(recorder), noteRivals(recorder, `NOT (${recorder.sameKey(recorder.source, 'OLD')})`)),
    },
    { purpose: 'history_before_delete', on: 'BEFORE DELETE', when, body: catchUp(recorder) },
  ];
}

/** Records a write that ours has not heard of yet. A row without versions may have had them erased, and then must get none. */
function catchUp(recorder: Recorder): string {
  const neverErased = `NOT EXISTS (SELECT 1 FROM ${NOTES} WHERE ${recorder.noted} AND removals > 0)`;
  return recorder.append(
    { operation: `iif(${IS_ALIVE}, 'update', 'insert')`, row: 'OLD', previous: NEWEST_AT },
    lines(
      `FROM (SELECT 1) ${recorder.joinNewest('OLD')}`,
      `WHERE NOT (${recorder.shows('OLD')})`,
      `AND (${NEWEST}.history_id IS NOT NULL OR ${neverErased})`,
    ),
  );
}

/** `REPLACE` deletes the rows in its way, and fires no trigger. So the versions of those that it would are noted first. */
function noteRivals(recorder: Recorder, isOther: string): string {
  const { source } = recorder.recording;
  // Apart, so that each can use its index.
  const queries = uniquesOf(source).map(({ parts, where }) =>
    lines(
      `(SELECT (${recorder.newest('history_id', recorder.source)})`,
      `FROM ${recorder.source} WHERE ${isOther}${where ? ` AND (${renderSql(where, source.renderer, sqlite)})` : ''}`,
      `AND ${collides(source, parts)})`,
    ),
  );
  if (queries.length === 0) return '';
  return lines(
    recordAll(recorder, [replaced(recorder)]),
    `UPDATE ${NOTES} SET rivals = stamps_found.ids FROM (SELECT json_array(`,
    indent(queries.join(',\n')),
    `) AS ids) AS stamps_found WHERE ${recorder.noted} AND stamps_found.ids GLOB '*[0-9]*';`,
  );
}

/** The versions for the noted rivals that have gone. */
function replaced(recorder: Recorder, isOther = 'TRUE'): Line {
  if (uniquesOf(recorder.recording.source).length === 0) return undefined;
  const rivals = `SELECT value FROM ${NOTES}, json_each(rivals) WHERE ${recorder.noted}`;
  return recorder.select(
    { operation: "'delete'", row: NEWEST, previous: NEWEST_AT },
    `${recorder.vanished()}\nAND ${NEWEST}.history_id IN (${rivals}) AND ${isOther}`,
  );
}

/** Notes what goes from a history table, whoever removes it, so that no reader of the feed misses it unawares. */
function onRemoval({ noted }: Recorder): TriggerSpec {
  const body = `UPDATE ${NOTES} SET removals = removals + 1, removed_id = max(COALESCE(removed_id, 0), OLD.history_id) WHERE ${noted};`;
  return { purpose: 'removal', on: 'AFTER DELETE', when: [], body };
}
