import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromEpochDays, toEpochDays } from '../../src/time/calendar.js';
import { readInstant, writeInstant } from '../../src/time/sql-text.js';

test('the calendar agrees with Date on every day of a 400-year cycle, across year 0', () => {
  const wrong = [];
  for (let days = -800_000; days < -650_000; days++) {
    const date = new Date(days * 86_400_000);
    const { year, month, day } = fromEpochDays(days);
    const right = year === date.getUTCFullYear() && month === date.getUTCMonth() + 1 && day === date.getUTCDate();
    if (!right || toEpochDays(year, month, day) !== days) wrong.push(days);
  }
  expect(wrong).toEqual([]);
});

test('writing and reading back floors to the precision', () => {
  const limit = 8_640_000_000_000_000_000_000n;
  fc.assert(
    fc.property(
      fc.oneof(fc.bigInt(-limit, limit), fc.noBias(fc.bigInt(-(2n ** 62n), 2n ** 62n))),
      fc.integer({ min: 0, max: 6 }),
      (nanoseconds, precision) => {
        const unit = 10n ** BigInt(9 - precision);
        const floored = nanoseconds - (((nanoseconds % unit) + unit) % unit);
        expect(readInstant(writeInstant(nanoseconds, precision, '+00'), false).epochNanoseconds).toBe(floored);
      },
    ),
    { seed: 1, numRuns: 5000 },
  );
});

test.each([
  ['1883-11-18 12:00:00-04:56:02', '1883-11-18T16:56:02Z'],
  ['0044-03-15 12:00:00+00 BC', '-000043-03-15T12:00:00Z'],
  ['12345-01-02T03:04:05.1+05:30', '+012345-01-01T21:34:05.1Z'],
])('%s is %s', (text, expected) => {
  expect(readInstant(text, false).toString()).toBe(expected);
});

test.each(['', 'infinity', '20/12/2026 09:33:48 IST', '2024-01-02 03:04:05', '2024-01-02 03:04:05+00 junk'])(
  '%j is not read',
  (text) => expect(readInstant(text, false)).toBeUndefined(),
);
