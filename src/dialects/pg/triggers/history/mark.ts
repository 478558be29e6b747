// A setting for each table says which statement last recorded it.
import type { Recorder } from '../../../../features/history/recorder.js';
import { fingerprint } from '../../../../model/fingerprint.js';

const START = 'extract(epoch FROM statement_timestamp())::text';

/** The variable that a function needs to test or set the mark. */
export const STATEMENT = `stamps_statement text := ${START}`;

/** SQL that is true until this statement sets the mark. */
export function isUnmarked(recorder: Recorder): string {
  return `current_setting(${nameOf(recorder)}, true) IS DISTINCT FROM stamps_statement`;
}

/** SQL that sets the mark without the variable, and gives its value. */
export function mark(recorder: Recorder): string {
  return `set_config(${nameOf(recorder)}, ${START}, true)`;
}

/** The same as a statement. An assignment is cheaper than `PERFORM`. */
export function setMark(recorder: Recorder): string {
  return `stamps_statement := set_config(${nameOf(recorder)}, stamps_statement, true);`;
}

function nameOf({ history }: Recorder): string {
  return `'stamps.recorded_${fingerprint([history])}'`;
}
