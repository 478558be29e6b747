// What every dialect's cursor holds, and how a database shows that it still means the same.
import { type SQL, sql } from 'drizzle-orm';
import type { StampsError } from '../../support/errors.js';
import { Temporal } from '../../time/temporal.js';
import { changeIn } from '../history/read.js';
import type { History, StoredVersion } from '../history/table.js';
import type { Change } from '../history/types.js';
import { digest, readCursor } from './cursor.js';

type Row = Record<string, unknown>;

/** The first numbers of a cursor. */
export interface Anchor {
  /** A digest of what tells this history from all others. */
  identity: number;
  /** How often versions had been removed from it. */
  removals: number;
  /** The version that was delivered last, and its time in microseconds. A restore of an older state lacks it, or has another. */
  lastId: number;
  lastAt: number;
}

/** What a database says to an {@link Anchor}. */
export interface Standing {
  /** It is null if the history has no note. */
  identity: string | null;
  removals: number;
  /** The highest id that was ever removed. */
  removedId: number;
  /** 1 if the last version is there, 0 if another has its id, and null if none has. */
  hasLast: number | null;
  /** How many columns the history table has, but for generated ones. */
  width: number;
}

/** A cursor's anchor, and the numbers that follow it. There is none for a new reader. */
export function openCursor(history: History, cursor: unknown): [Anchor, number[]] | undefined {
  if (cursor === undefined || cursor === null) return undefined;
  const [identity = 0, removals = 0, lastId = 0, lastAt, ...rest] = readCursor(cursor) ?? [];
  if (lastAt === undefined) throw notACursor(history);
  return [{ identity, removals, lastId, lastAt }, rest];
}

/** The other way. */
export function anchorNumbers({ identity, removals, lastId, lastAt }: Anchor): number[] {
  return [identity, removals, lastId, lastAt];
}

/** Where a new reader starts. */
export function firstAnchor(history: History, { identity, removals }: Standing): Anchor {
  if (identity === null) throw history.notRecording();
  return { identity: digest(identity), removals, lastId: 0, lastAt: 0 };
}

/** The anchor after some versions were delivered. */
export function anchorAfter(anchor: Anchor, { removals }: Standing, last: Change<Row, unknown> | undefined): Anchor {
  const moved = last && { lastId: last.historyId, lastAt: Number(last.at.epochNanoseconds / 1000n) };
  return { ...anchor, removals, ...moved };
}

/** The arguments of a JSON object of a {@link Standing}, in a query over the history's notes. */
export function standingFields(history: History, anchor: Anchor | undefined, identity: SQL, width: SQL): SQL {
  const { lastId = 0, lastAt = 0 } = anchor ?? {};
  const time = history.time(new Temporal.Instant(BigInt(lastAt) * 1000n));
  return sql`'identity', ${identity}, 'width', ${width}, 'removals', coalesce(sum(removals), 0), 'removedId', coalesce(max(removed_id), 0),
    'hasLast', (select case when history_at = ${time} then 1 else 0 end from ${history.table} where history_id = ${lastId})`;
}

/** The versions as changes. A reader on an older schema would pass by the values of a new column for good. */
export function changesIn(history: History, versions: StoredVersion[], { width }: Standing): Change<Row, unknown>[] {
  if (versions.length > 0 && width > Object.keys(history.columns).length) {
    throw history.error(
      'DATABASE_ERROR',
      'the table has a column that this schema lacks, whose values would be missed. Go on from the same cursor when the schema and the migrations agree',
    );
  }
  return versions.map((version) => changeIn(history, version));
}

/** Refuses a cursor of another history. */
export function refuseStranger(history: History, anchor: Anchor, standing: Standing): void {
  if (anchor.identity !== firstAnchor(history, standing).identity)
    throw resync(history, 'the cursor is of another table or database, or from before a restore');
}

/** Whether a cursor has seen more than the database has. */
export function isRewound({ removals, lastId }: Anchor, standing: Standing): boolean {
  const lacksLast = standing.hasLast === null ? lastId > standing.removedId : standing.hasLast === 0;
  return lacksLast || removals > standing.removals;
}

/** The error for a database that went back in time. */
export function rewound(history: History): StampsError {
  return resync(history, 'the database lacks changes that the cursor has seen, as after a restore');
}

/** The error for versions that went before the reader came to them. */
export function overtaken(history: History): StampsError {
  return resync(history, 'versions that the cursor had not reached were pruned or erased');
}

/** The error for anything that no release wrote. It does not quote it, as it may come from a client. */
export function notACursor(history: History): StampsError {
  return resync(history, 'the cursor is damaged, or is not one that this version of changesSince() gave');
}

function resync(history: History, reason: string): StampsError {
  return history.error('RESYNC_REQUIRED', `${reason}. Empty your copy, and start again without a cursor`);
}
