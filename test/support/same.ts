import { Temporal } from 'drizzle-stamps';
import { expect } from 'vitest';

/** Temporal values as marked text, so that a string or a Date cannot pass for one. */
function view(value) {
  const type = ['Instant', 'PlainDate', 'PlainTime', 'PlainDateTime', 'ZonedDateTime', 'Duration'].find(
    (name) => value instanceof Temporal[name],
  );
  if (type) return `${type} ${value}`;
  if (Array.isArray(value)) return value.map(view);
  if (value?.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, view(item)]));
}

/** `toMatchObject`, which by itself would find all Temporal values equal. */
export const expectSame = (actual, expected) => expect(view(actual)).toMatchObject(view(expected));
