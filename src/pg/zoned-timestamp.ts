import { join, split, type ZonedBuilders, type ZonedOptions, zonedBuilders } from '../model/zoned.js';
import type { ValueBuilder } from './builder-types.js';
import { pg } from './kit.js';
import type { UtcTimestampBuilder } from './utc-timestamp.js';

/** The column builders that {@link zonedTimestamp} gives. */
export type ZonedColumns<Key extends string, Options> = ZonedBuilders<
  Key,
  Options,
  UtcTimestampBuilder<string>,
  ValueBuilder<string, string>
>;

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
  return zonedBuilders(pg, key, options);
}

zonedTimestamp.split = split;
zonedTimestamp.join = join;
