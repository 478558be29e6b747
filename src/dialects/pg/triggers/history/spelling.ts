import type { Pair, Spelling } from '../../../../features/history/recorder.js';
import { indent } from '../../../../model/code.js';
import { pg } from '../../helpers/engine.js';
import { createNotes, dropEmptyNotes } from './notes.js';

/** One reading of the clock serves a whole statement, so that no time shows half of it. */
export const NOW = 'stamps_now timestamptz := clock_timestamp()';

/** The writer's transaction, as `history_transaction` holds it. */
export const TRANSACTION = 'pg_current_xact_id()::text::bigint';

/** A history starts out tiny, and a scan planned then would crawl through a bulk write. */
export const BY_INDEX = ['enable_seqscan=off', 'jit=off'];

/** How PostgreSQL records. Its statements stand in a block that declares {@link NOW}. */
export const spelling: Spelling = {
  engine: pg,
  time: (previous) => (previous ? `GREATEST(stamps_now, ${previous})` : 'stamps_now'),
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
