// The quick way: a statement's rows go to history as its transition tables have them.
import { IS_ALIVE, NEWEST, NEWEST_AT, type Recorder } from '../../../../features/history/recorder.js';
import { ifThen, lines } from '../../../../model/code.js';
import { mark } from './mark.js';
import { NOW } from './spelling.js';

/** For each event, what records its rows. A row that needs a second look is left out, and sets the mark. */
export const IN_BULK: Record<'INSERT' | 'UPDATE' | 'DELETE', (recorder: Recorder) => string> = {
  INSERT: inserts,
  UPDATE: (recorder) => lines(oneUpdate(recorder), ifThen('NOT FOUND', updates(recorder))),
  DELETE: (recorder) =>
    recorder.append(
      { operation: "'delete'", row: 'stamps_old', previous: timeBefore(recorder, 'stamps_old') },
      'FROM stamps_old',
    ),
};

/** A key that history thinks is in use was deleted by this statement too. */
function inserts(recorder: Recorder): string {
  return recorder.append(
    { operation: "'insert'", row: 'stamps_new', previous: NEWEST_AT },
    lines(
      `FROM stamps_new LEFT JOIN LATERAL (${recorder.newest('*', 'stamps_new')}) AS ${NEWEST} ON true`,
      `WHERE CASE WHEN ${IS_ALIVE} THEN ${putOff(recorder)} ELSE true END`,
    ),
  );
}

/** It has a plan of its own, as a join that was planned for 50,000 rows is slow to start. */
function oneUpdate(recorder: Recorder): string {
  return recorder.append(
    { operation: "'update'", row: 'stamps_new', previous: timeBefore(recorder, 'stamps_new') },
    lines(
      'FROM stamps_old, stamps_new WHERE NOT EXISTS (SELECT FROM stamps_new OFFSET 1)',
      `AND NOT EXISTS (SELECT FROM stamps_old OFFSET 1) AND ${isChanged(recorder)}`,
    ),
  );
}

/**
 * Old and new rows are paired by their places, as keys can change. No slow plan can do a full join.
 * Looking up each row's last time would add a quarter, so that waits for a sign that the clock was set back.
 */
function updates(recorder: Recorder): string {
  const numbered = (rows: string): string => `(SELECT row_number() OVER () AS stamps_place, * FROM ${rows}) AS ${rows}`;
  const latest = `(SELECT history_at FROM ${recorder.history} ORDER BY history_id DESC LIMIT 1)`;
  const previous = `CASE WHEN ${latest} > ${NOW}\n  THEN ${timeBefore(recorder, 'stamps_new')} END`;
  return recorder.append(
    { operation: "'update'", row: 'stamps_new', previous },
    lines(
      `FROM ${numbered('stamps_old')}`,
      `FULL JOIN ${numbered('stamps_new')} USING (stamps_place)`,
      `WHERE ${isChanged(recorder)}`,
    ),
  );
}

function isChanged(recorder: Recorder): string {
  return lines(
    `CASE WHEN ${recorder.sameKey('stamps_old', 'stamps_new')}`,
    `  THEN NOT ${recorder.same('stamps_old', 'stamps_new')}`,
    `  ELSE ${putOff(recorder)} END`,
  );
}

function putOff(recorder: Recorder): string {
  return `${mark(recorder)} IS NULL`;
}

function timeBefore(recorder: Recorder, row: string): string {
  return `(${recorder.newest('history_at', row)})`;
}
