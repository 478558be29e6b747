// Ids are given out in each row's write order, but transactions commit in any. So a cursor holds a snapshot, and a call
// delivers what a new snapshot shows and that one did not. Both stay fixed while such a window is paged.
import { type SQL, sql } from 'drizzle-orm';
import { type ChangesSince, feedHelper, type Page } from '../../../../features/feed/helper.js';
import {
  anchorAfter,
  changesIn,
  firstAnchor,
  isRewound,
  overtaken,
  refuseStranger,
  rewound,
  type Standing,
} from '../../../../features/feed/trust.js';
import type { History, StoredVersion } from '../../../../features/history/table.js';
import { type Steps, step } from '../../../../features/steps.js';
import type { Executor } from '../../../../model/drizzle-database.js';
import { recording } from '../history.js';
import {
  covers,
  latestOf,
  type Position,
  type Proof,
  REMEMBERED,
  readPosition,
  type Snapshot,
  shows,
  type Window,
  writePosition,
} from './position.js';
import {
  askFor,
  countShown,
  type Footing,
  footingFields,
  isShown,
  numberList,
  readStatus,
  type State,
  type Status,
  settleOnReplica,
  stateFields,
} from './status.js';

/**
 * The changes that were committed since a cursor was given, each once. Start without one. A cursor that cannot be
 * trusted gets `RESYNC_REQUIRED`.
 *
 * ```ts
 * const { changes, cursor, more } = await changesSince(db, postsHistory, savedCursor, { limit: 500 });
 * ```
 */
export const changesSince: ChangesSince<Executor> = feedHelper(recording, readPage);

const NO_PROOF: Proof = [0, 0, 0];

function* readPage(history: History, cursor: unknown, limit: number): Steps<Page> {
  const given = readPosition(history, cursor);
  const next = given?.window && (yield* readOn(history, given, given.window, limit));
  return next ?? (yield* readWithStatus(history, given, limit));
}

/** Within a window one statement will do, if it finds all as the last call left it. */
function* readOn(history: History, from: Position, window: Window, limit: number): Steps<Page | undefined> {
  const { anchor, server } = from;
  const [versions, found] = yield* readVersions(history, from, window, limit);
  if (!found || found.isFixed || found.server !== server || found.removals !== anchor.removals) return undefined;
  refuseStranger(history, anchor, found);
  return isRewound(anchor, found) ? undefined : pageOf(history, from, window, versions, found);
}

function* readWithStatus(history: History, given: Position | undefined, limit: number): Steps<Page> {
  const status = yield* readStatus(history, given);
  const { server, floor } = status;
  const from: Position = given ?? {
    anchor: firstAnchor(history, status),
    server,
    floor,
    top: 0,
    proof: NO_PROOF,
    seen: { next: 0, open: [] },
  };
  const nothing = (more: boolean): Page => ({ changes: [], cursor: writePosition(from), more });
  if (!isReady(history, from, status)) return nothing(false);

  // What each later statement found. It may have gone to another server, or come after a prune.
  const states: State[] = [];
  const earlier = status.removals === from.anchor.removals ? from.proof : NO_PROOF;
  const [window, proof = earlier] = from.window ? [from.window] : yield* openWindow(history, from, status, states);
  const [versions = [], state] = window.last > 0 ? yield* readVersions(history, from, window, limit) : [];
  if (state) states.push(state);
  const isShort = window.last > 0 && versions.length === 0;
  if (isShort || states.some(({ removals }) => removals !== status.removals)) {
    const later = yield* readStatus(history, from);
    isReady(history, from, later);
    states.push(later);
  }
  if (states.some((one) => one.server !== server)) return nothing(true);
  if (isShort) throw overtaken(history);
  return pageOf(history, { ...from, server, proof }, window, versions, { ...status, width: state?.width ?? 0 });
}

function pageOf(history: History, from: Position, window: Window, versions: StoredVersion[], standing: Standing): Page {
  const changes = changesIn(history, versions, standing);
  const last = changes.at(-1);
  const rest = last && last.historyId < window.last ? { ...window, after: last.historyId } : undefined;
  const reached = rest
    ? { window: rest }
    : { window: undefined, seen: window.until, top: Math.max(from.top, window.last) };
  return {
    changes,
    cursor: writePosition({ ...from, ...reached, anchor: anchorAfter(from.anchor, standing, last) }),
    // A window that took several calls has grown old meanwhile.
    more: rest !== undefined || from.window !== undefined,
  };
}

/** Whether the server has all that the position has seen. It throws if the position cannot be trusted. */
function isReady(history: History, position: Position, status: Status): boolean {
  const { anchor, proof, seen, window } = position;
  refuseStranger(history, anchor, status);
  const isDisproved = status.removals === anchor.removals && (status.proved ?? proof[2]) !== proof[2];
  if (isDisproved || isRewound(anchor, status)) {
    const mayLag = status.isReplica || status.isFixed;
    if (mayLag && !covers(status, latestOf(position))) return false;
    throw rewound(history);
  }
  if (status.removals === anchor.removals) return true;
  if (seen.next > 0 && showsRemoved(seen, status)) return true;
  if (window && status.removedId <= window.after && showsRemoved(window.until, status)) return true;
  throw overtaken(history);
}

/** Whether a snapshot shows all versions that were ever removed. Beyond what the notes remember, any open transaction that has ended may have had one. */
function showsRemoved(snapshot: Snapshot, status: Status): boolean {
  const { removed } = status;
  const forgotten = removed.length < REMEMBERED ? [] : snapshot.open.filter((id) => id < Math.min(...removed));
  return removed.every((id) => shows(snapshot, id)) && !forgotten.some((id) => shows(status, id));
}

/** Finds the ids between which the new versions lie. Adding 0 keeps the planner from walking the primary key for them. */
function* openWindow(history: History, from: Position, status: Status, states: State[]): Steps<[Window, Proof?]> {
  const until = status.isReplica ? yield* settleOnReplica(history, status) : status;
  const wanted = isWanted(from, until);
  const ofOpen = sql`select min(history_id + 0) as low, max(history_id + 0) as high from ${history.table}
    where (history_transaction >= ${from.seen.next} and history_transaction < ${until.next}
      or history_transaction = any (${numberList(from.seen.open)})) and ${wanted}`;
  const beyondTop = (order: SQL): SQL =>
    sql`(select history_id from ${history.table} where history_id > ${from.top} and (${wanted}) is true order by history_id ${order} limit 1)`;
  const bounds = sql`select least(low, ${beyondTop(sql`asc`)}) as first_id, greatest(high, ${beyondTop(sql`desc`)}) as last_id
    from (${from.seen.next > 0 ? ofOpen : sql`select null::bigint as low, null::bigint as high`}) as of_open offset 0`;
  const count = countShown(history, [sql`bounds.first_id`, sql`bounds.last_id`], isShown(until, from.floor));
  const found = yield* askFor<State & { proof: Proof }>(
    history,
    sql`${stateFields(history)}, 'proof', array[coalesce(first_id, 1), coalesce(last_id, 0), ${count}]`,
    sql`from (${bounds}) as bounds`,
  );
  states.push(until, found);
  const [first, last] = found.proof;
  const window = { until: { next: until.next, open: until.open }, after: first - 1, last };
  return last > 0 ? [window, found.proof] : [window];
}

/** The next versions of a window, and what the same statement found. */
function* readVersions(
  history: History,
  from: Position,
  window: Window,
  limit: number,
): Steps<[StoredVersion[], Footing | undefined]> {
  // It comes with the first row, under the one key that is spare and can be no user's.
  const found = sql`case when row_number() over (order by history_id rows current row) = 1
    then (select json_build_object(${footingFields(history, from.anchor)})::text from ${history.notes} where ${history.noted} group by ()) end`;
  const versions = yield* step(
    history
      .select<StoredVersion>(history.table, { ...history.columns, historyTransaction: found })
      .where(
        sql`history_id > ${window.after} and history_id <= ${window.last} and (${isWanted(from, window.until)}) is true`,
      )
      .orderBy(sql`history_id`)
      .limit(limit),
  );
  const footing: Footing | undefined = versions[0] && JSON.parse(String(versions[0].historyTransaction));
  return [versions, footing];
}

/** SQL that is true for a version in the window. An id above `top` is new whatever its transaction, should those be given out again. */
function isWanted({ floor, top, seen }: Position, until: Snapshot): SQL {
  const isNew = sql`history_id > ${floor} and (history_id > ${top} or not ${isShown(seen, floor)})`;
  return seen.next === 0 ? isShown(until, floor) : sql`(${isShown(until, floor)} and ${isNew})`;
}
