import { Recorder } from '../../../../features/history/recorder.js';
import type { Recording } from '../../../../features/history/recording.js';
import { ifThen } from '../../../../model/code.js';
import type { DbObject } from '../../../../model/objects.js';
import { tableLabel } from '../../../../model/place.js';
import { FIXED_SNAPSHOT } from '../../helpers/isolation.js';
import { quoteText } from '../../helpers/quote.js';
import { clipTable } from '../names.js';
import { classOf, doBlock, raise } from '../plpgsql.js';
import { BY_INDEX } from '../reach.js';
import { secureNotes } from './notes.js';
import { spelling } from './spelling.js';

/** Gives the rows that are there their baseline. It is one statement, so it needs no transaction around it. */
export function historyStart(recording: Recording): DbObject {
  const recorder = new Recorder(spelling, recording);
  const { source, history } = recorder;
  const settings = BY_INDEX.map((setting) => quoteText(setting.replace('=off', '')));
  const turn = (value: string): string =>
    `PERFORM set_config(name, ${value}, true) FROM unnest(ARRAY[${settings.join(', ')}], stamps_saved) AS listed (name, saved);`;
  const isOld = `(SELECT age(xmin) > 0 FROM pg_attribute WHERE attrelid = ${quoteText(source)}::regclass AND attnum = -1)`;

  const { id, create } = recorder.start([
    doBlock(
      [
        `stamps_forced boolean := ${classOf(source, 'relforcerowsecurity')}`,
        `stamps_saved text[] := ARRAY[${settings.map((name) => `current_setting(${name})`).join(', ')}]`,
      ],
      ifThen(
        `${FIXED_SNAPSHOT} AND ${isOld}`,
        raise(
          `${tableLabel(recording.source)}: at this isolation level history could miss new rows. Migrate under READ COMMITTED`,
          'feature_not_supported',
        ),
      ),
      `LOCK TABLE ${source} IN SHARE ROW EXCLUSIVE MODE;`,
      ifThen(
        `${classOf(source, 'relrowsecurity')} AND NOT ${classOf(history, 'relrowsecurity')}`,
        `ALTER TABLE ${history} ENABLE ROW LEVEL SECURITY;`,
      ),
      secureNotes(recorder),
      ifThen('stamps_forced', `ALTER TABLE ${source} NO FORCE ROW LEVEL SECURITY;`),
      turn("'off'"),
      ...recorder.catchUp(),
      turn('saved'),
      ifThen('stamps_forced', `ALTER TABLE ${source} FORCE ROW LEVEL SECURITY;`),
    ),
  ]);
  return { id: { ...id, ...clipTable(id) }, create };
}
