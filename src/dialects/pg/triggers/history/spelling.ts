import type { Pair, Spelling } from '../../../../features/history/recorder.js';
import { indent } from '../../../../model/code.js';
import { pg } from '../../helpers/engine.js';
import { createNotes, dropEmptyNotes, TRANSACTION } from './notes.js';

/** One reading for a whole statement. It is no variable: with one, a statement that once had many rows is planned at every call. */
export const NOW = '(SELECT clock_timestamp())';

/** How PostgreSQL records. */
export const spelling: Spelling = {
  engine: pg,
  time: (previous) => (previous ? `GREATEST(${NOW}, ${previous})` : NOW),
  newestFirst: 'DESC NULLS LAST',
  same,
  more: { history_transaction: `(SELECT ${TRANSACTION})` },
  createNotes,
  dropEmptyNotes,
};

/** `*=` compares stored bytes, so it serves json and geometry, which have no `=`. */
function same(pairs: Pair[]): string {
  const ones = pairs.map(({ one, other, unless }) =>
    unless ? `CASE WHEN ${unless} THEN ${other} ELSE ${one} END` : one,
  );
  const first = pairs.some(({ unless }) => unless) ? `\n${indent(ones.join(',\n'))}\n` : ones.join(', ');
  return `ROW(${first})::record *= ROW(${pairs.map(({ other }) => other).join(', ')})::record`;
}
