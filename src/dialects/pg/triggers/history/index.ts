// A statement's rows are recorded in one go. But its triggers can write the same rows again, and be done before it is.
// So from the second time that one statement records a table, each row is compared with the table and with its history.
import { IS_ALIVE, LIVE, NEWEST, NEWEST_AT, Recorder } from '../../../../features/history/recorder.js';
import { recordingOf } from '../../../../features/history/recording.js';
import { historySettings } from '../../../../features/history/settings.js';
import { ifThen, indent, type Line, lines } from '../../../../model/code.js';
import { fingerprint } from '../../../../model/fingerprint.js';
import { tableLabel } from '../../../../model/place.js';
import type { TableModel } from '../../../../model/table.js';
import { quoteText } from '../../helpers/quote.js';
import { TRANSITIONS, type TriggerSpec } from '../object.js';
import { block, raise } from '../plpgsql.js';
import { inOwnSchema, reaching } from '../reach.js';
import { FIXED_SNAPSHOT } from '../soft-delete/locks.js';
import { removalTriggers } from './notes.js';
import { BY_INDEX, NOW, spelling, TRANSACTION } from './spelling.js';

type RowEvent = keyof typeof TRANSITIONS;

const ROW_EVENTS: RowEvent[] = ['INSERT', 'UPDATE', 'DELETE'];

const STATEMENT = 'extract(epoch FROM statement_timestamp())::text';

const ROW_VARIABLES = [`${NEWEST} record`, `${LIVE} record`, 'stamps_moved boolean', 'stamps_ours boolean'];

/** The triggers of a source, or of a history table. They run as the owner, so writers need no right on the latter. */
export function historyTriggers(table: TableModel): TriggerSpec[] {
  const own = historySettings(table.source);
  const recording = recordingOf(own ? table.read(own.table) : table);
  if (!recording) return [];
  const recorder = new Recorder(spelling, recording);
  if (own) return removalTriggers(recorder);
  const writes =
    recording.settings.forEach === 'row'
      ? [perRow(recorder)]
      : ROW_EVENTS.map((event) => perStatement(recorder, event));
  return [...writes, beforeRewrite(recorder), beforeTruncate(recorder)].map((spec) => ({
    ...spec,
    ...reaching(table, [recording.history], ...BY_INDEX),
  }));
}

function perRow(recorder: Recorder): TriggerSpec {
  const code = block(
    [NOW, ...ROW_VARIABLES],
    findTables(recorder),
    recordGone(recorder),
    recordWritten(recorder),
    'RETURN NULL;',
  );
  return { purpose: 'history', timing: 'AFTER', events: ROW_EVENTS, forEach: 'ROW', code };
}

function perStatement(recorder: Recorder, event: RowEvent): TriggerSpec {
  const isFirst = `${markOf(recorder)} IS DISTINCT FROM ${STATEMENT}`;
  const code = block(
    [NOW],
    findTables(recorder),
    ifThen(
      isFirst,
      recordAll(recorder, event),
      ifThen(isFirst, ifThen('FOUND', `PERFORM ${mark(recorder)};`), 'RETURN NULL;'),
    ),
    `${block([...ROW_VARIABLES, event === 'UPDATE' && 'stamps_olds refcursor'], recordEach(recorder, event))};`,
    `PERFORM ${mark(recorder)};`,
    'RETURN NULL;',
  );
  return {
    purpose: `history_on_${event.toLowerCase()}`,
    timing: 'AFTER',
    events: [event],
    forEach: 'STATEMENT',
    transitionTables: TRANSITIONS[event],
    code,
  };
}

/** Records the rows that need no second look, and sets the mark if there are others: those that came to a key in use. */
function recordAll(recorder: Recorder, event: RowEvent): string {
  const row = event === 'DELETE' ? 'stamps_old' : 'stamps_new';
  const operation = `'${event.toLowerCase()}'`;
  const putOff = `${mark(recorder)} IS NULL`;
  if (event === 'INSERT') {
    return recorder.append(
      { operation, row, previous: NEWEST_AT },
      lines(
        `FROM ${row} LEFT JOIN LATERAL (${recorder.newest('*', row)}) AS ${NEWEST} ON true`,
        `WHERE CASE WHEN ${IS_ALIVE} THEN ${putOff} ELSE true END`,
      ),
    );
  }
  const version = { operation, row, previous: `(${recorder.newest('history_at', row)})` };
  if (event === 'DELETE') return recorder.append(version, `FROM ${row}`);

  // Old and new rows are paired by their places, as keys can change. No slow plan can do a full join.
  const numbered = (rows: string): string => `(SELECT row_number() OVER () AS stamps_place, * FROM ${rows}) AS ${rows}`;
  return recorder.append(
    version,
    lines(
      `FROM ${numbered('stamps_old')}`,
      `FULL JOIN ${numbered('stamps_new')} USING (stamps_place)`,
      `WHERE CASE WHEN ${recorder.sameKey('stamps_old', 'stamps_new')}`,
      `  THEN NOT ${recorder.same('stamps_old', 'stamps_new')}`,
      `  ELSE ${putOff} END`,
    ),
  );
}

function recordEach(recorder: Recorder, event: RowEvent): string {
  const loop = (head: string, ...steps: string[]): string => lines(`${head}LOOP`, indent(lines(...steps)), 'END LOOP;');
  if (event === 'DELETE') return loop('FOR OLD IN TABLE stamps_old ', recordGone(recorder));
  if (event === 'INSERT') return loop('FOR NEW IN TABLE stamps_new ', recordWritten(recorder));
  return lines(
    'OPEN stamps_olds FOR TABLE stamps_old;',
    loop('FOR NEW IN TABLE stamps_new ', 'FETCH stamps_olds INTO OLD;', recordGone(recorder), recordWritten(recorder)),
    '-- A trigger can keep a row from the partition that it was moving to.',
    loop('', 'FETCH stamps_olds INTO OLD;', 'EXIT WHEN NOT FOUND;', 'NEW := NULL;', recordGone(recorder)),
    'CLOSE stamps_olds;',
  );
}

/** Records that `OLD` has left its key, unless another row has that now, or history knows. */
function recordGone(recorder: Recorder): string {
  return ifThen(
    `${exists(recorder, 'OLD')} AND (${recorder.sameKey('OLD', 'NEW')}) IS NOT TRUE`,
    findNewest(recorder, 'OLD'),
    ifThen(
      `${NEWEST}.history_operation IS DISTINCT FROM 'delete' AND NOT ${recorder.isLive('OLD')}`,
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
    `stamps_ours := ${NEWEST}.history_transaction IS NOT DISTINCT FROM ${TRANSACTION};`,
    `stamps_moved := (${recorder.sameKey('OLD', 'NEW')}) IS NOT TRUE AND NOT (${isKnown('NEW')});`,
    `SELECT * INTO ${LIVE} FROM ${recorder.source} AS stamps_row WHERE ${recorder.sameKey('stamps_row', 'NEW')};`,
    '-- Where a policy may hide the row, this write counts if history leads up to it.',
    ifThen(
      `NOT FOUND AND row_security_active(${quoteText(recorder.source)}::regclass)\n  AND (NOT stamps_ours OR (CASE WHEN stamps_moved THEN NOT ${IS_ALIVE} ELSE ${recorder.same(NEWEST, 'OLD')} END))`,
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

/** A trigger or a foreign key is about to write a row again, whose last write may not be recorded yet. */
function beforeRewrite(recorder: Recorder): TriggerSpec {
  const operation = `CASE WHEN ${IS_ALIVE} THEN 'update' ELSE 'insert' END`;
  const code = block(
    [NOW, `${NEWEST} record`],
    ifThen(
      'age(OLD.xmin) <= 0',
      findTables(recorder),
      findNewest(recorder, 'OLD'),
      ifThen(
        `NOT (${recorder.shows('OLD')})`,
        recorder.append({ operation, row: 'OLD', previous: NEWEST_AT }),
        `PERFORM ${mark(recorder)};`,
      ),
    ),
    "RETURN CASE WHEN TG_OP = 'DELETE' THEN OLD ELSE NEW END;",
  );
  const when = 'pg_trigger_depth() > 0';
  return { purpose: 'history_catch_up', timing: 'BEFORE', events: ['UPDATE', 'DELETE'], forEach: 'ROW', when, code };
}

/** `TRUNCATE` takes rows that neither a snapshot nor a policy shows. */
function beforeTruncate(recorder: Recorder): TriggerSpec {
  const message = `${tableLabel(recorder.recording.source)}: at this isolation level history could miss rows that TRUNCATE takes. Use DELETE, or READ COMMITTED`;
  const version = { operation: "'delete'", previous: NEWEST_AT };
  const code = block(
    [NOW],
    ifThen(FIXED_SNAPSHOT, raise(message, 'feature_not_supported')),
    findTables(recorder),
    recorder.append({ ...version, row: LIVE }, `FROM ${recorder.source} AS ${LIVE} ${recorder.joinNewest(LIVE)}`),
    ifThen(
      `row_security_active(${quoteText(recorder.source)}::regclass)`,
      recorder.append({ ...version, row: NEWEST }, recorder.vanished()),
    ),
    'RETURN NULL;',
  );
  return { purpose: 'history_on_truncate', timing: 'BEFORE', events: ['TRUNCATE'], forEach: 'STATEMENT', code };
}

/** A partition can be in another schema than its table, and the history. */
function findTables({ recording: { source, key, settings } }: Recorder): Line {
  const ofRoot = `(SELECT nspname FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace\n  WHERE pg_class.oid = COALESCE(pg_partition_root(TG_RELID), TG_RELID))`;
  return inOwnSchema(source, key, settings.forEach === 'row' ? ofRoot : undefined);
}

function findNewest(recorder: Recorder, row: string): string {
  return `${recorder.newest('*', row)} INTO ${NEWEST};`;
}

function exists(recorder: Recorder, row: string): string {
  return recorder.recording.key.map((column) => `${recorder.value(row, column)} IS NOT NULL`).join(' AND ');
}

/** The statement that last recorded the table. */
function markOf(recorder: Recorder): string {
  return `current_setting(${markName(recorder)}, true)`;
}

function mark(recorder: Recorder): string {
  return `set_config(${markName(recorder)}, ${STATEMENT}, true)`;
}

function markName({ history }: Recorder): string {
  return `'stamps.recorded_${fingerprint([history])}'`;
}
