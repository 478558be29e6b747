// The careful way: each row is compared with the table and with its history, so the order of triggers does not matter.

import { IS_ALIVE, LIVE, NEWEST, NEWEST_AT, type Recorder } from '../../../../features/history/recorder.js';
import { ifThen, indent, lines } from '../../../../model/code.js';
import { tableLabel } from '../../../../model/place.js';
import { FIXED_SNAPSHOT } from '../../helpers/isolation.js';
import { quoteText } from '../../helpers/quote.js';
import { block, raise } from '../plpgsql.js';
import { TRANSACTION } from './notes.js';

const VARIABLES = [`${NEWEST} record`, `${LIVE} record`, 'stamps_moved boolean', 'stamps_ours boolean'];

const IS_OURS = `${NEWEST}.history_transaction IS NOT DISTINCT FROM ${TRANSACTION}`;

/** Records the write of a row trigger. */
export function recordRow(recorder: Recorder): string {
  return `${block(VARIABLES, recordGone(recorder), recordWritten(recorder))};`;
}

/** Records those of a statement trigger. */
export function recordEach(recorder: Recorder, event: 'INSERT' | 'UPDATE' | 'DELETE'): string {
  const loop = (head: string, ...steps: string[]): string => lines(head, indent(lines(...steps)), 'END LOOP;');
  const [gone, written] = [recordGone(recorder), recordWritten(recorder)];
  if (event === 'DELETE') return `${block([`${NEWEST} record`], loop('FOR OLD IN TABLE stamps_old LOOP', gone))};`;
  if (event === 'INSERT') return `${block(VARIABLES, loop('FOR NEW IN TABLE stamps_new LOOP', written))};`;
  return `${block(
    [...VARIABLES, 'stamps_olds refcursor'],
    'OPEN stamps_olds FOR TABLE stamps_old;',
    loop('FOR NEW IN TABLE stamps_new LOOP', 'FETCH stamps_olds INTO OLD;', gone, written),
    '-- A trigger can keep a row from the partition that it was moving to.',
    'NEW := NULL;',
    loop('LOOP', 'FETCH stamps_olds INTO OLD;', 'EXIT WHEN NOT FOUND;', gone),
    'CLOSE stamps_olds;',
  )};`;
}

/** Records `OLD`, if the write that made it is not recorded yet, and then runs `next`. */
export function catchUp(recorder: Recorder, next: string): string {
  const operation = `CASE WHEN ${IS_ALIVE} THEN 'update' ELSE 'insert' END`;
  return lines(
    findNewest(recorder, 'OLD'),
    ifThen(`NOT (${recorder.shows('OLD')})`, recorder.append({ operation, row: 'OLD', previous: NEWEST_AT }), next),
  );
}

/** SQL that is true if a policy binds the function's owner, and so may hide a live row. */
export function mayHide({ source }: Recorder): string {
  return `row_security_active(${quoteText(source)}::regclass)`;
}

/** Records that `OLD` has left its key, unless another row has that now, or history knows. */
function recordGone(recorder: Recorder): string {
  return ifThen(
    `${exists(recorder, 'OLD')} AND (${recorder.sameKey('OLD', 'NEW')}) IS NOT TRUE`,
    findNewest(recorder, 'OLD'),
    ifThen(
      lines(
        `${NEWEST}.history_operation IS DISTINCT FROM 'delete' AND NOT ${recorder.isLive('OLD')}`,
        `  AND NOT (${mayHide(recorder)} AND ${IS_OURS} AND NOT (${recorder.shows('OLD')}))`,
      ),
      recorder.append({ operation: "'delete'", row: 'OLD', previous: NEWEST_AT }),
    ),
  );
}

/** Records the row that has the key of `NEW` now, unless this transaction has. */
function recordWritten(recorder: Recorder): string {
  const isKnown = (row: string): string => `stamps_ours AND ${IS_ALIVE} AND ${recorder.same(NEWEST, row)}`;
  const operation = `CASE WHEN stamps_moved OR ${NEWEST}.history_operation = 'delete' THEN 'insert' ELSE 'update' END`;
  return ifThen(
    `${exists(recorder, 'NEW')} AND (TG_OP = 'INSERT' OR NOT ${recorder.same('OLD', 'NEW')})`,
    findNewest(recorder, 'NEW'),
    `stamps_ours := ${IS_OURS};`,
    `stamps_moved := (${recorder.sameKey('OLD', 'NEW')}) IS NOT TRUE AND NOT (${isKnown('NEW')});`,
    ifThen(
      `stamps_moved AND (SELECT count(*) FROM ${recorder.source} AS stamps_row WHERE ${recorder.sameKey('stamps_row', 'NEW')}) > 1`,
      ...refuseTwins(recorder),
    ),
    `SELECT * INTO ${LIVE} FROM ${recorder.source} AS stamps_row WHERE ${recorder.sameKey('stamps_row', 'NEW')};`,
    '-- Where a policy may hide the row, this write counts if history leads up to it.',
    ifThen(
      `NOT FOUND AND ${mayHide(recorder)}\n  AND (NOT stamps_ours OR (CASE WHEN stamps_moved THEN NOT ${IS_ALIVE} ELSE ${recorder.same(NEWEST, 'OLD')} END))`,
      `${LIVE} := NEW;`,
    ),
    ifThen(
      `${exists(recorder, LIVE)} AND NOT (${isKnown(LIVE)})`,
      ifThen(
        `stamps_moved AND ${IS_ALIVE}`,
        recorder.append({ operation: "'delete'", row: NEWEST, previous: NEWEST_AT }),
      ),
      recorder.append({ operation, row: LIVE, previous: NEWEST_AT }),
    ),
  );
}

/** An old snapshot still shows a row that another transaction has deleted, and a deferred key allows two for a while. */
function refuseTwins({ recording }: Recorder): string[] {
  const table = tableLabel(recording.source);
  return [
    ifThen(
      FIXED_SNAPSHOT,
      raise(
        `${table}: could not serialize access due to a concurrent delete of this key. Retry the transaction`,
        'serialization_failure',
      ),
    ),
    raise(
      `${table}: history knows a row by its key, which two rows now share. Exchange keys in one statement`,
      'unique_violation',
    ),
  ];
}

function findNewest(recorder: Recorder, row: string): string {
  return `${recorder.newest('*', row)} INTO ${NEWEST};`;
}

function exists(recorder: Recorder, row: string): string {
  return recorder.recording.key.map((column) => `${recorder.value(row, column)} IS NOT NULL`).join(' AND ');
}
