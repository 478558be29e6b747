import { createTimestampParser, Temporal } from 'drizzle-stamps';
import { compare } from './measure.js';

const COUNT = 1_000_000;
const ZONE = 'America/New_York';

/** Parsing zoneless text, in no order, over 30 years. */
export async function benchParser(): Promise<void> {
  const texts = Array.from({ length: COUNT }, (_, n) => {
    const seconds = 788_918_400 + ((n * 7_654_321) % 946_080_000);
    return new Date(seconds * 1000).toISOString().slice(0, 19).replace('T', ' ');
  });
  const [ours, theirs] = [new BigInt64Array(COUNT), new BigInt64Array(COUNT)];
  const fill = (results: BigInt64Array, parse: (text: string) => Temporal.Instant): void => {
    for (const [index, text] of texts.entries()) results[index] = parse(text).epochNanoseconds;
  };
  // These two choices are what Temporal does by default.
  const prepare = (): ((text: string) => Temporal.Instant) =>
    createTimestampParser({ timeZone: ZONE, ambiguous: 'earlier', nonexistent: 'later' });

  await compare(
    'Parse 1,000,000 zoneless timestamps',
    [
      { name: 'createTimestampParser', run: () => fill(ours, prepare()) },
      {
        name: 'PlainDateTime.from, toZonedDateTime',
        run: () => fill(theirs, (text) => Temporal.PlainDateTime.from(text).toZonedDateTime(ZONE).toInstant()),
      },
    ],
    3,
  );
  if (ours.some((value, index) => value !== theirs[index])) throw new Error('The two parsers disagree.');

  const heap = (): number => {
    globalThis.gc?.();
    return process.memoryUsage().heapUsed;
  };
  const [parse, before] = [prepare(), heap()];
  fill(ours, parse);
  const kept = heap() - before;
  // Using the parser afterwards keeps it alive while it is weighed.
  parse('2000-01-01');
  console.log(`  The results are identical. The parser keeps ${(kept / 1e6).toFixed(1)} MB.`);
}
