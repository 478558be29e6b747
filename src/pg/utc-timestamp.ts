import { sql } from 'drizzle-orm';
import { declareOnColumn } from '../model/declarations.js';
import { type InstantOptions, type InstantSettings, instantRules, instantSettings } from '../model/instant-options.js';
import { checkOptions, nameAndOptions } from '../time/options.js';
import type { Temporal } from '../time/temporal.js';
import { clockSql } from './clock.js';
import { type TextColumnBuilder, textColumn } from './text-column.js';
import { timestampType } from './timestamp-type.js';

/** What {@link utcTimestamp} returns. It chains as Drizzle's own builders do. */
export interface UtcTimestampBuilder<Name extends string = ''> extends TextColumnBuilder<Name, Temporal.Instant> {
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
  const [name, options] = nameAndOptions(first, second);
  const owner = `utcTimestamp(${name && JSON.stringify(name)})`;
  checkOptions(owner, options, instantRules);
  return instantColumn(name, instantSettings(owner, options));
}

/** {@link utcTimestamp} for settings that are already checked. */
export function instantColumn(name: string, settings: InstantSettings): UtcTimestampBuilder<string> {
  const builder = declareOnColumn(textColumn(name, timestampType(settings)), { instant: settings });
  const defaultNow = (): unknown => builder.default(sql.raw(clockSql('transaction', settings)));
  return Object.assign(builder, { defaultNow }) as UtcTimestampBuilder<string>;
}
