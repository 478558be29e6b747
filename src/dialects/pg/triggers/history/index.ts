// A statement's rows are recorded in one go. But its triggers can write the same rows again, and be done before it is.
// So from the second time that one statement records a table, it goes row by row.
import { LIVE, NEWEST, NEWEST_AT, Recorder } from '../../../../features/history/recorder.js';
import { recordingOf } from '../../../../features/history/recording.js';
import { historySettings } from '../../../../features/history/settings.js';
import { ifThen, type Line, lines } from '../../../../model/code.js';
import { tableLabel } from '../../../../model/place.js';
import type { TableModel } from '../../../../model/table.js';
import { FIXED_SNAPSHOT } from '../../helpers/isolation.js';
import { ROW_EVENTS, TRANSITIONS, type TriggerSpec } from '../object.js';
import { block, raise } from '../plpgsql.js';
import { BY_INDEX, inOwnSchema, reaching, withOperators } from '../reach.js';
import { IN_BULK } from './in-bulk.js';
import { isUnmarked, STATEMENT, setMark } from './mark.js';
import { removalTriggers } from './notes.js';
import { catchUp, mayHide, recordEach, recordRow } from './one-by-one.js';
import { spelling } from './spelling.js';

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
  const code = block([], findTables(recorder), recordRow(recorder), 'RETURN NULL;');
  return { purpose: 'history', timing: 'AFTER', events: [...ROW_EVENTS], forEach: 'ROW', code };
}

function perStatement(recorder: Recorder, event: (typeof ROW_EVENTS)[number]): TriggerSpec {
  const code = block(
    [STATEMENT],
    findTables(recorder),
    ifThen(
      isUnmarked(recorder),
      IN_BULK[event](recorder),
      ifThen(isUnmarked(recorder), ifThen('FOUND', setMark(recorder)), 'RETURN NULL;'),
    ),
    recordEach(recorder, event),
    setMark(recorder),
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

/** A trigger or a foreign key is about to write a row again, whose last write may not be recorded yet. */
function beforeRewrite(recorder: Recorder): TriggerSpec {
  const code = block(
    [STATEMENT, `${NEWEST} record`],
    ifThen('age(OLD.xmin) <= 0', findTables(recorder), catchUp(recorder, setMark(recorder))),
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
    [],
    ifThen(FIXED_SNAPSHOT, raise(message, 'feature_not_supported')),
    findTables(recorder),
    recorder.append({ ...version, row: LIVE }, `FROM ${recorder.source} AS ${LIVE} ${recorder.joinNewest(LIVE)}`),
    ifThen(mayHide(recorder), recorder.append({ ...version, row: NEWEST }, recorder.vanished())),
    'RETURN NULL;',
  );
  return { purpose: 'history_on_truncate', timing: 'BEFORE', events: ['TRUNCATE'], forEach: 'STATEMENT', code };
}

/** The function's own path serves `public`. A partition can be in another schema than its table, and the history. */
function findTables({ recording: { source, key, settings } }: Recorder): Line {
  const ofRoot = `(SELECT nspname FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace\n  WHERE pg_class.oid = COALESCE(pg_partition_root(TG_RELID), TG_RELID))`;
  const own = settings.forEach === 'row' ? ofRoot : 'TG_TABLE_SCHEMA';
  const inSchema = inOwnSchema(source, [], own);
  return lines(inSchema && ifThen(`${own} <> 'public'`, inSchema), withOperators(key));
}
