// What a server says of itself, of a history and of its transactions.
import { type SQL, sql } from 'drizzle-orm';
import { type Anchor, type Standing, standingFields } from '../../../../features/feed/trust.js';
import type { History } from '../../../../features/history/table.js';
import type { Steps } from '../../../../features/steps.js';
import { placeOf } from '../../../../model/table.js';
import { FIXED_SNAPSHOT } from '../isolation.js';
import { quoteTable } from '../quote.js';
import { latestOf, type Position, type Snapshot } from './position.js';

/** A server and its history, as far as later statements must find them the same. */
export interface State {
  server: number;
  removals: number;
}

/** What tells whether a position still means the same. */
export interface Footing extends Standing, State {
  /** Whether the transaction's snapshot can be older than the position's. */
  isFixed: boolean;
}

/** All that a call needs to know before it reads a version. */
export interface Status extends Footing, Snapshot {
  /** The newest transactions that have lost a version. */
  removed: number[];
  isReplica: boolean;
  /** The count of a position's `proof`. It is null on the server that gave it, where a new snapshot can only show more. */
  proved: number | null;
  /** For a new reader, its position's `floor`. */
  floor: number;
}

const SERVER = sql`(extract(epoch from pg_postmaster_start_time()) * 1000000)::bigint`;
const NEXT = sql`pg_snapshot_xmax(pg_current_snapshot())::text::bigint`;
const OWN = sql`pg_current_xact_id_if_assigned()::text::bigint`;
const IS_FIXED = sql.raw(FIXED_SNAPSHOT);

/** A list of numbers as one parameter. */
export function numberList(numbers: number[]): SQL {
  return sql`${`{${numbers.join()}}`}::text::bigint[]`;
}

/** SQL that is true for a version that a snapshot shows. */
export function isShown({ next, open }: Snapshot, floor: number): SQL {
  return sql`(history_id <= ${floor} or history_transaction < ${next} and history_transaction <> all (${numberList(open)}))`;
}

/** SQL for the count of a `Proof`. */
export function countShown({ table }: History, [first, last]: unknown[], shown: SQL): SQL {
  return sql`(select count(*) from ${table} where history_id between ${first} and ${last} and ${shown} is true)`;
}

/** SQL for the {@link State}, as the arguments of a JSON object. */
export function stateFields({ notes, noted }: History): SQL {
  return sql`'server', ${SERVER}, 'removals', (select coalesce(sum(removals), 0) from ${notes} where ${noted})`;
}

/** Asks for a JSON object. */
export function* askFor<Answer>(history: History, fields: SQL, from: SQL = sql``): Steps<Answer> {
  return JSON.parse(String(yield* history.ask(sql`(select json_build_object(${fields})::text ${from})`)));
}

/** The same for the {@link Footing}, in a query over the history's notes. */
export function footingFields(history: History, anchor: Anchor | undefined): SQL {
  const oid = sql`${quoteTable(placeOf(history.table))}::text::regclass::oid`;
  // A dump gives the table another OID.
  const identity = sql`concat_ws(' ', (pg_control_system()).system_identifier,
    (select oid from pg_database where datname = current_database()), ${oid}, '')
    || extract(epoch from min(began_at))`;
  const width = sql`(select count(*) from pg_attribute where attrelid = ${oid} and attnum > 0 and not attisdropped and attgenerated = '')`;
  return sql`${standingFields(history, anchor, identity, width)}, 'server', ${SERVER}, 'isFixed', ${IS_FIXED}`;
}

/** Reads the status, in one statement. */
export function* readStatus(history: History, position: Position | undefined): Steps<Status> {
  const { table, notes, noted } = history;
  // A snapshot does not list its own transaction.
  const onPrimary = sql`array(select pg_snapshot_xip(pg_current_snapshot())::text::bigint union select ${OWN} where ${OWN} < ${NEXT})`;
  // A version that can be seen, of a transaction that has not ended, was written by another server.
  // With two bounds the planner expects few, and takes the index.
  const floor = sql`(select coalesce(max(history_id + 0), 0) from ${table} where history_transaction is distinct from ${OWN}
    and (history_transaction between ${NEXT} and ${Number.MAX_SAFE_INTEGER} or history_transaction = any (${onPrimary})))`;
  return yield* askFor(
    history,
    sql`${footingFields(history, position?.anchor)},
      'removed', array(select unnest(removed_transactions) from ${notes} where ${noted}),
      'isReplica', pg_is_in_recovery(),
      'proved', ${position ? proved(history, position) : sql`null`},
      'next', ${NEXT}, 'open', case when pg_is_in_recovery() then ${openOnReplica(position)} else ${onPrimary} end,
      'floor', ${position ? sql`0` : floor}`,
    sql`from ${notes} where ${noted}`,
  );
}

function proved(history: History, position: Position): SQL {
  const count = countShown(history, position.proof, isShown(latestOf(position), position.floor));
  return sql`case when ${SERVER} <> ${position.server} or ${IS_FIXED} then ${count} end`;
}

/** A replica's snapshots list no transactions, so each is asked after. Those that this server has shown as ended are spared. */
function openOnReplica(position: Position | undefined): SQL {
  const { next, open } = position ? latestOf(position) : { next: 0, open: [] };
  const oldest = sql`pg_snapshot_xmin(pg_current_snapshot())::text::bigint`;
  const first = sql`greatest(${oldest}, case when ${SERVER} = ${position?.server ?? 0} then ${next}::bigint end)`;
  return sql`array(select id from (select generate_series(${first}, ${NEXT} - 1) union select unnest(${numberList(open)})) as known (id)
    where case when id >= ${oldest} and id < ${NEXT} then pg_xact_status(id::text::xid8) = 'in progress' end)`;
}

/**
 * Transactions end while a replica is asked after them, so its answers need not fit any one moment. These do:
 * a transaction that may have been open counts as ended exactly if this statement sees a version of it.
 */
export function settleOnReplica(history: History, { next, open }: Snapshot): Steps<State & Snapshot> {
  return askFor(
    history,
    sql`${stateFields(history)}, 'next', ${NEXT}, 'open', array(
      select id from (select unnest(${numberList(open)}) union select generate_series(${next}::bigint, ${NEXT} - 1)) as unsure (id)
      where (select 1 from ${history.table} where history_transaction = unsure.id order by history_transaction limit 1) is null)`,
  );
}
