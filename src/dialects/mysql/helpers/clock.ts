import type { Column } from 'drizzle-orm';
import type { AuditSettings, Storage } from '../../../model/settings.js';

// Not UNIX_TIMESTAMP(), which goes through the session's zone and is wrong in a repeated hour.
const IN_STORAGE: Record<Storage, (utc: string) => string> = {
  seconds: (utc) => `TIMESTAMPDIFF(SECOND, '1970-01-01', ${utc})`,
  milliseconds: (utc) => `TIMESTAMPDIFF(MICROSECOND, '1970-01-01', ${utc}) DIV 1000`,
  iso: (utc) => `CONCAT(LEFT(DATE_FORMAT(${utc}, '%Y-%m-%dT%H:%i:%s.%f'), 23), 'Z')`,
  sql: (utc) => `DATE_FORMAT(${utc}, '%Y-%m-%d %H:%i:%s')`,
};

/** The present moment, in UTC. Only SYSDATE moves during a statement, and it is in the session's zone. */
export const UTC_WALL = `${utcNow(6)} + INTERVAL TIMESTAMPDIFF(MICROSECOND, NOW(6), SYSDATE(6)) MICROSECOND`;

/** The start of the statement, in UTC. */
export function utcNow(precision = 6): string {
  return `utc_timestamp(${precision || ''})`;
}

/** The start of the statement in a column's format, or the present moment if `previous` is later. */
export function nextStamp(previous: string | undefined, { instant }: AuditSettings): string {
  const { storage, sessionZoned, asDate, precision = 6 } = instant;
  const [now, wall] = storage
    ? [utcNow(6), UTC_WALL].map(IN_STORAGE[storage])
    : sessionZoned
      ? [`NOW(${precision})`, `SYSDATE(${precision})`]
      : [utcNow(precision), asDate ? `CAST(${UTC_WALL} AS DATETIME(3))` : UTC_WALL];
  return previous ? `CASE WHEN ${previous} > ${now} THEN ${wall} ELSE ${now} END` : `${now}`;
}

/** A timestamp cut to whole milliseconds. */
export function toMilliseconds(stamp: string): string {
  return `${stamp} - INTERVAL MICROSECOND(${stamp}) % 1000 MICROSECOND`;
}

/** Whether a column is a `TIMESTAMP`, whose values pass through the session's zone. */
export function isZoned(column: Column): boolean {
  return /^timestamp/i.test(column.getSQLType());
}
