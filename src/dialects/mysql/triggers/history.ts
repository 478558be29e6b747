// A trigger here cannot write its own table, so each write is recorded before the next can happen.
import { LIVE, NEWEST, Recorder, type Spelling } from '../../../features/history/recorder.js';
import { type Recording, recordingOf } from '../../../features/history/recording.js';
import { ifThen, indent, lines } from '../../../model/code.js';
import type { DbObject } from '../../../model/objects.js';
import { NOTES } from '../../../model/own-names.js';
import { invalidDeclaration, tableLabel } from '../../../model/place.js';
import { qualify } from '../../../model/syntax.js';
import { columnOf, placeOf, type TableModel } from '../../../model/table.js';
import type { RowEvent } from '../../common/triggers.js';
import { isZoned, UTC_WALL, utcNow } from '../helpers/clock.js';
import { mysql } from '../helpers/engine.js';
import { takeCollations } from './collations.js';
import { foreignKeysOf, hasRow, isSame, type Steps } from './object.js';

/** How MySQL records. */
export const spelling: Spelling = {
  engine: mysql,
  time: (previous) => notBefore(UTC_WALL, previous),
  steadyTime: (previous) => notBefore(utcNow(), previous),
  newestFirst: 'DESC',
  same: (pairs) => {
    const each = pairs.map(({ one, other, unless }) =>
      unless ? `((${unless}) IS TRUE OR ${isSame(one, other)})` : isSame(one, other),
    );
    return `(\n${indent(each.join('\nAND '))}\n)`;
  },
  // MySQL copies a TIMESTAMP by way of the session's zone, where an hour can occur twice. MariaDB does not, and ignores this.
  hint: (columns) => (columns.some(({ source }) => isZoned(source)) ? " /*+ SET_VAR(time_zone = '+00:00') */" : ''),
  createNotes: (schema) =>
    lines(
      `CREATE TABLE IF NOT EXISTS ${qualify(mysql, schema, NOTES)} (history varchar(64) CHARACTER SET utf8mb4 COLLATE utf8mb4_bin,`,
      '  began_at datetime(6), pruned_before datetime(6), PRIMARY KEY (history, began_at));',
    ),
};

/** What an escaping write does to history, and the mend. */
export const ESCAPES =
  "MySQL fires no trigger for a foreign key's action, so history would miss it. Give the key no action, and delete or change those rows yourself";

/** Appends to a table's history. It does not read there: that would lock gaps, and writers would deadlock. */
export function historySteps(table: TableModel): Steps {
  const recording = recordingOf(table);
  if (!recording) return { stamping: false, at: () => undefined };
  refuseKeyActions(recording);
  const recorder = new Recorder(spelling, recording);
  const append = (operation: RowEvent): string =>
    recorder.append({ operation: `'${operation}'`, row: operation === 'delete' ? 'OLD' : 'NEW' });
  const isSkipped = hasRow(table, `${recorder.sameKey('stamps_row', 'OLD')} AND ${recorder.same('stamps_row', 'OLD')}`);
  const onUpdate = ifThen(
    `NOT ${recorder.same('OLD', 'NEW')} AND NOT ${isSkipped}`,
    ifThen(recorder.sameKey('OLD', 'NEW'), append('update')),
    ifThen(`NOT (${recorder.sameKey('OLD', 'NEW')})`, append('delete'), append('insert')),
  );
  return {
    stamping: false,
    at: ({ timing, event }) => timing === 'after' && indent(event === 'update' ? onUpdate : append(event)),
  };
}

/** Gives the rows that are there their baseline. Each name under which a statement uses a table needs its own lock. */
export function historyStart(recording: Recording): DbObject {
  const recorder = new Recorder(spelling, recording);
  const { source, history, notes } = recorder;
  const read = [
    [source, LIVE],
    [source, 'stamps_row'],
    [history, NEWEST],
    [history, 'stamps_version'],
    [notes, 'stamps_note'],
  ];
  const locks = [`${history} WRITE`, `${notes} WRITE`, ...read.map(([table, alias]) => `${table} AS ${alias} READ`)];
  const { id, create } = recorder.start([
    // No value may be cut to fit, and a zero date that the source holds must pass.
    "SET @stamps_mode = @@sql_mode, sql_mode = 'STRICT_ALL_TABLES';",
    ...takeCollations(recording),
    `LOCK TABLES ${locks.join(', ')};`,
    ...recorder.catchUp(),
    'UNLOCK TABLES;',
    'SET sql_mode = @stamps_mode;',
  ]);
  // A migration has kept writers out while it made the triggers.
  return { id, create: ['UNLOCK TABLES;', ...create] };
}

/** Whether a foreign key's actions delete a source's rows, or change a column that counts. */
export function escapes({ counted }: Recording, columns: string[], onDelete = '', onUpdate = ''): boolean {
  const counts = counted.some(({ name }) => columns.some((column) => column.toLowerCase() === name.toLowerCase()));
  return /cascade/i.test(onDelete) || (counts && /cascade|set/i.test(onDelete + onUpdate));
}

function notBefore(now: string, previous: string | undefined): string {
  return previous ? `GREATEST(${now}, COALESCE(${previous}, ${now}))` : now;
}

function refuseKeyActions(recording: Recording): void {
  const { source } = recording;
  for (const { columns, foreignTable, onDelete, onUpdate } of foreignKeysOf(source)) {
    const names = columns.flatMap((column) => columnOf(source, column)?.name ?? []);
    if (!escapes(recording, names, onDelete, onUpdate)) continue;
    throw invalidDeclaration(source, `${names.join(', ')} follows ${tableLabel(placeOf(foreignTable))}. ${ESCAPES}.`);
  }
}
