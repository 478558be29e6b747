import { integer } from 'drizzle-orm/pg-core';
import type { Filled } from '../model/audit-types.js';
import { type CounterOptions, counterSettings } from '../model/counter.js';
import { declareOnColumn } from '../model/declarations.js';
import { insideBuilder } from '../model/drizzle-internals.js';
import { nameAndOptions } from '../time/options.js';
import type { PlainBuilder } from './builder-types.js';

/** What {@link scopedCounter} returns: an integer that is never null, and optional in an insert. */
export type CounterBuilder<Name extends string = ''> = Filled<PlainBuilder<'integer', Name>>;

/**
 * An integer column that the database numbers 1, 2, 3 within each group of rows. A number is never given out twice,
 * not even after its row is deleted.
 *
 * ```ts
 * number: scopedCounter({ within: ['tenantId'] })
 * // "number" integer NOT NULL, and a BEFORE INSERT trigger
 * ```
 */
export function scopedCounter(options: CounterOptions): CounterBuilder;
export function scopedCounter<Name extends string>(name: Name, options: CounterOptions): CounterBuilder<Name>;
export function scopedCounter(first: string | CounterOptions, second?: CounterOptions): object {
  const [name, options] = nameAndOptions(first, second);
  const counter = counterSettings(`scopedCounter(${name && JSON.stringify(name)})`, options);
  const builder = integer(name).notNull();
  // Optional for validators and seeders too, but with no default in SQL: a missing trigger must be an error.
  insideBuilder(builder).config.hasDefault = true;
  return declareOnColumn(builder, { counter });
}
