// A cursor is a list of whole numbers, and nothing else of it is ever used. The format is stored: see docs/architecture.md.

const VERSION = 'c1';

/** Room for some 50,000 open transactions. */
const LONGEST = 262_144;

/** The numbers as a cursor. */
export function writeCursor(numbers: number[]): string {
  const body = [VERSION, ...numbers.map((number) => number.toString(36))].join('.');
  return `${body}.${digest(body).toString(36)}`;
}

/** The numbers in a cursor, if it is one that {@link writeCursor} made. */
export function readCursor(cursor: unknown): number[] | undefined {
  if (typeof cursor !== 'string' || cursor.length > LONGEST) return undefined;
  const numbers = cursor
    .split('.')
    .slice(1, -1)
    .map((part) => Number.parseInt(part, 36));
  const isWhole = numbers.every((number) => Number.isSafeInteger(number) && number >= 0);
  return isWhole && writeCursor(numbers) === cursor ? numbers : undefined;
}

/** 32-bit FNV-1a. It notices accidents, and is no signature. */
export function digest(text: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash >>> 0;
}
