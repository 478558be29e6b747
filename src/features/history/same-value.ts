import { typeTag } from '../../support/errors.js';

/** Whether two values that were read from a column are the same. */
export function isSameValue(one: unknown, other: unknown): boolean {
  if (one === other || Object.is(one, other)) return true;
  if (typeof one !== 'object' || typeof other !== 'object' || !one || !other) return false;
  if (typeTag(one) !== typeTag(other)) return false;
  const [first, second] = [partsOf(one), partsOf(other)];
  return first.length === second.length && first.every((part, index) => isSameValue(part, second[index]));
}

/** Temporal's values, dates and the like have no properties, and a JSON object's keys have no order. */
function partsOf(value: object): unknown[] {
  if (value instanceof ArrayBuffer) return [...new Uint8Array(value)];
  if (Symbol.iterator in value) return [...(value as Iterable<unknown>)];
  const { toJSON } = value as { toJSON?: unknown };
  if (typeof toJSON === 'function') return [toJSON.call(value)];
  const entries = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return entries.length > 0 || !('toString' in value) ? entries : [String(value)];
}
