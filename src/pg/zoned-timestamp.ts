import { sql } from 'drizzle-orm';
import { check } from 'drizzle-orm/pg-core';
import { addToExtraConfig } from '../model/drizzle-internals.js';
import { join, split, type ZonedOptions, zonedColumnName } from '../model/zoned.js';
import { checkedZone } from '../time/wall-clock.js';
import { quoteName } from './quote.js';
import { type TextColumnBuilder, textColumn } from './text-column.js';
import { instantColumn, type UtcTimestampBuilder } from './utc-timestamp.js';

type Nullability<Options> = Options extends { notNull: true } ? { _: { notNull: true } } : unknown;

/** The column builders that {@link zonedTimestamp} gives. */
export type ZonedColumns<Key extends string, Options> = Record<
  Key,
  UtcTimestampBuilder<string> & Nullability<Options>
> &
  Record<`${Key}Zone`, TextColumnBuilder<string, string> & Nullability<Options>>;

/**
 * A time with its zone. PostgreSQL keeps no zone, so this is two columns: an ordinary instant, which can be indexed
 * and compared, and the zone's name. `zonedTimestamp.split` and `zonedTimestamp.join` convert.
 *
 * ```ts
 * const meetings = pgTable('meetings', { ...zonedTimestamp('startsAt') });
 * // "starts_at" timestamp with time zone, "starts_at_zone" text, CHECK (both or neither)
 * ```
 */
export function zonedTimestamp<Key extends string, const Options extends ZonedOptions = Record<never, never>>(
  key: Key,
  options?: Options,
): ZonedColumns<Key, Options> {
  const name = zonedColumnName(key, options ?? {});
  const instant = instantColumn(name, { precision: options?.precision, withTimezone: true, migrateFrom: undefined });
  const zone = textColumn(`${name}_zone`, {
    sqlType: 'text',
    drizzleCodec: 'text',
    write: checkedZone,
    read: (text) => text,
  });
  if (options?.notNull) {
    instant.notNull();
    zone.notNull();
  } else {
    const bothOrNeither = sql.raw(`(${quoteName(name)} IS NULL) = (${quoteName(`${name}_zone`)} IS NULL)`);
    addToExtraConfig(zone, () => check(`${name}_has_zone`, bothOrNeither));
  }
  return { [key]: instant, [`${key}Zone`]: zone } as ZonedColumns<Key, Options>;
}

zonedTimestamp.split = split;
zonedTimestamp.join = join;
