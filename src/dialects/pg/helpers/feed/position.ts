// Where a reader is among PostgreSQL's transactions. Its numbers are a stored format: see docs/architecture.md.
import { writeCursor } from '../../../../features/feed/cursor.js';
import { type Anchor, anchorNumbers, notACursor, openCursor } from '../../../../features/feed/trust.js';
import type { History } from '../../../../features/history/table.js';

/** How many of the newest transactions that have lost a version the notes remember. */
export const REMEMBERED = 100;

/** The transactions that had ended at some moment: those below `next`, but for the `open` ones. */
export interface Snapshot {
  next: number;
  open: number[];
}

/** The versions that one snapshot has beyond the one before. They are delivered in the order of their ids. */
export interface Window {
  until: Snapshot;
  /** Those that are still to come have ids above `after`, up to `last`. */
  after: number;
  last: number;
}

/** How many versions with ids from `first` to `last` the newest window's snapshot showed. The last to commit is among them. */
export type Proof = [first: number, last: number, count: number];

/** A cursor, opened. */
export interface Position {
  anchor: Anchor;
  /** When the server that gave it was started. */
  server: number;
  /** Versions up to this id were restored from a dump, so their transactions are not this server's. */
  floor: number;
  /** The highest id in the windows that are done. */
  top: number;
  proof: Proof;
  /** All that it shows has been delivered. For a new reader, `next` is 0. */
  seen: Snapshot;
  window?: Window | undefined;
}

/** Whether a transaction had ended. */
export function shows({ next, open }: Snapshot, transaction: number): boolean {
  return transaction < next && !open.includes(transaction);
}

/** Whether one snapshot shows all that another does. */
export function covers(one: Snapshot, other: Snapshot): boolean {
  return one.next >= other.next && !one.open.some((transaction) => shows(other, transaction));
}

/** The newest snapshot that a position has. */
export function latestOf({ seen, window }: Position): Snapshot {
  return window?.until ?? seen;
}

/** A position as a cursor. Open transactions are counted back from `next`, which keeps them short. */
export function writePosition({ anchor, server, floor, top, proof, seen, window }: Position): string {
  const numbers = ({ next, open }: Snapshot): number[] => [next, open.length, ...open.map((id) => next - id)];
  const rest = window ? [...numbers(window.until), window.after, window.last] : [];
  return writeCursor([...anchorNumbers(anchor), server, floor, top, ...proof, ...numbers(seen), ...rest]);
}

/** The other way. A new reader has none. */
export function readPosition(history: History, cursor: unknown): Position | undefined {
  const [anchor, numbers = []] = openCursor(history, cursor) ?? [];
  if (!anchor) return undefined;
  const take = (): number => {
    const number = numbers.shift();
    if (number === undefined) throw notACursor(history);
    return number;
  };
  const snapshot = (): Snapshot => {
    const next = take();
    return { next, open: numbers.splice(0, take()).map((distance) => next - distance) };
  };
  const position = {
    anchor,
    server: take(),
    floor: take(),
    top: take(),
    proof: [take(), take(), take()] as Proof,
    seen: snapshot(),
  };
  return numbers.length === 0 ? position : { ...position, window: { until: snapshot(), after: take(), last: take() } };
}
