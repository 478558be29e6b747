import { instantFactory } from '../model/columns.js';
import type { InstantOptions } from '../model/instant-options.js';
import type { Temporal } from '../time/temporal.js';
import type { ValueBuilder } from './builder-types.js';
import { pg } from './kit.js';

/** What {@link utcTimestamp} returns. It chains as Drizzle's own builders do. */
export interface UtcTimestampBuilder<Name extends string = ''> extends ValueBuilder<Name, Temporal.Instant> {
  /** Defaults the column to the start of the inserting transaction. */
  defaultNow(): this & { _: { hasDefault: true } };
}

/**
 * A timestamp column that is a `Temporal.Instant` in code, exact to the microsecond.
 *
 * ```ts
 * publishAt: utcTimestamp('publish_at').notNull().defaultNow()
 * // "publish_at" timestamp with time zone DEFAULT now() NOT NULL
 * ```
 */
export function utcTimestamp(options?: InstantOptions): UtcTimestampBuilder;
export function utcTimestamp<Name extends string>(name: Name, options?: InstantOptions): UtcTimestampBuilder<Name>;
export function utcTimestamp(first?: string | InstantOptions, second?: InstantOptions): UtcTimestampBuilder<string> {
  return instantFactory(pg, first, second);
}
