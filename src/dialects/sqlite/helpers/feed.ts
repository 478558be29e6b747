// With one writer at a time, the order of ids is the order of commits. So a cursor needs only the last id.
import { getTableName, type SQL, sql } from 'drizzle-orm';
import { writeCursor } from '../../../features/feed/cursor.js';
import { type ChangesSince, feedHelper, type Page } from '../../../features/feed/helper.js';
import {
  type Anchor,
  anchorAfter,
  anchorNumbers,
  changesIn,
  firstAnchor,
  isRewound,
  openCursor,
  overtaken,
  refuseStranger,
  rewound,
  type Standing,
  standingFields,
} from '../../../features/feed/trust.js';
import type { History, StoredVersion } from '../../../features/history/table.js';
import { type Steps, step } from '../../../features/steps.js';
import { recording } from './history.js';
import type { Database } from './session-entry.js';

/**
 * The changes that were committed since a cursor was given, each once. Start without one. A cursor that cannot be
 * trusted gets `RESYNC_REQUIRED`.
 *
 * ```ts
 * const { changes, cursor, more } = await changesSince(db, postsHistory, savedCursor, { limit: 500 });
 * ```
 */
export const changesSince: ChangesSince<Database> = feedHelper(recording, readPage);

function* readPage(history: History, cursor: unknown, limit: number): Steps<Page> {
  const [given] = openCursor(history, cursor) ?? [];
  const anchor = given ?? firstAnchor(history, yield* readStanding(history));
  const { historyId } = history.columns;
  const versions = yield* step(
    history
      .select<StoredVersion>(history.table)
      .where(sql`${historyId} > ${anchor.lastId}`)
      .orderBy(sql`${historyId}`)
      .limit(limit + 1),
  );

  // After the page, so that it also tells of what was removed just before.
  const standing = yield* readStanding(history, anchor);
  refuseStranger(history, anchor, standing);
  if (isRewound(anchor, standing)) throw rewound(history);
  if (standing.removals > anchor.removals && standing.removedId > anchor.lastId) throw overtaken(history);

  const changes = changesIn(history, versions.slice(0, limit), standing);
  return {
    changes,
    cursor: writeCursor(anchorNumbers(anchorAfter(anchor, standing, changes.at(-1)))),
    more: versions.length > limit,
  };
}

function* readStanding(history: History, anchor?: Anchor): Steps<Standing> {
  const identity: SQL = sql`min(history || ' ' || began_at)`;
  const width: SQL = sql`(select count(*) from pragma_table_info(${getTableName(history.table)}))`;
  const question = sql`(select json_object(${standingFields(history, anchor, identity, width)}) from ${history.notes} where ${history.noted})`;
  return JSON.parse(String(yield* history.ask(question)));
}
