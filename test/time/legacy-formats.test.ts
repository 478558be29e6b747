// Each format symbol, the layouts that docs/legacy-imports.md shows, and zones that are easily misread.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { createTimestampParser, parseTimestamp } from '../../src/index.js';

const parsed = (text, options) => {
  try {
    return parseTimestamp(text, { timeZone: 'UTC', ...options }).toString();
  } catch (error) {
    return error.code;
  }
};

test.each([
  ['YY-M-D H:m:s', '24-7-4 3:4:5', '2024-07-04T03:04:05Z'],
  ['EEE DD MMM yyyy hh:mm a', 'Thu 04 Jul 2024 03:04 PM', '2024-07-04T15:04:00Z'],
  ['EEE dd MMM yyyy', 'Fri 04 Jul 2024', 'INVALID_TIMESTAMP'],
  ['yyyy-MM-dd', '2024-7-4', 'INVALID_TIMESTAMP'],
  ['yyyy-MM-ddTHH:mm:ss.SX', '2024-07-04T03:04:05.6Z', '2024-07-04T03:04:05.6Z'],
  ['yyyy-MM-dd HH:mm:ss.S', '2024-07-04 03:04:05.67', 'INVALID_TIMESTAMP'],
  ['yyyy-MM-dd HH:mm:ss.SSSSSSSSS', '2024-07-04 03:04:05.123456789', '2024-07-04T03:04:05.123456789Z'],
  ['yyyy-MM-dd HH:mm z', '2024-07-04 12:00 Asia/Tokyo', '2024-07-04T03:00:00Z'],
])('the format %s reads %s as %s', (format, text, expected) => {
  expect(parsed(text, { format, twoDigitYearsFrom: 1950 })).toBe(expected);
});

test.each([
  ['2024-07-14 12:00', { timeZone: '+05:30' }, '2024-07-14T06:30:00Z'],
  ['2024-07-14 12:00 GMT+8', {}, '2024-07-14T04:00:00Z'],
  ['2024-07-14 12:00 Etc/GMT+8', {}, '2024-07-14T20:00:00Z'],
  ['25/12/2024', {}, '2024-12-25T00:00:00Z'],
  ['1700000000123456', { epochUnit: 'microseconds' }, '2023-11-14T22:13:20.123456Z'],
  ['20240714', { spreadsheetDays: 1900 }, '2024-07-14T00:00:00Z'],
  ['14. Juli 2024', {}, 'INVALID_TIMESTAMP'],
])('%s with %j gives %s', (text, options, expected) => expect(parsed(text, options)).toBe(expected));

test.each(Object.entries({ EST: 17, EDT: 16, CDT: 17, MST: 19, MDT: 18, PST: 20, PDT: 19 }))(
  '%s is known in an RFC 2822 date, and only there',
  (name, hour) => {
    expect(parsed(`Sun, 14 Jul 2024 12:00:00 ${name}`)).toBe(`2024-07-14T${hour}:00:00Z`);
    expect(parsed(`2024-07-14 12:00:00 ${name}`)).toBe('AMBIGUOUS_ZONE');
  },
);

test('infer reports each guess in words, and takes two equal times in a row for the same', () => {
  const messages = [];
  const parse = createTimestampParser({
    timeZone: 'America/New_York',
    ambiguous: 'infer',
    onWarning: ({ message }) => messages.push(message),
  });
  expect(['2024/11/03 00:50', '2024/11/03 01:30', '2024/11/03 01:30'].map(parse).map(String)).toEqual(
    ['04:50', '05:30', '05:30'].map((time) => `2024-11-03T${time}:00Z`),
  );
  expect(messages).toEqual(Array(2).fill(expect.stringContaining('happened twice')));
});

test('every layout that the manual shows is read', () => {
  const page = readFileSync(new URL('../../docs/legacy-imports.md', import.meta.url), 'utf8');
  const [cells] = /(?<=^\| Kind \| Examples \|\n)(\|.*\n)+/m.exec(page);
  const examples = [...cells.matchAll(/`(.*?)`/g)].map(([, text]) => text).filter((text) => /\d/.test(text));
  const options = { twoDigitYearsFrom: 1950, abbreviations: { CEST: 'Europe/Berlin' } };
  expect(examples.length).toBeGreaterThan(15);
  expect(examples.filter((text) => !/^(2024-07-14|1997-02-10|-000043-03-15)T/.test(parsed(text, options)))).toEqual([]);
});
