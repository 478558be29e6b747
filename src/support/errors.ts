import { addToShared } from './shared.js';

/** Why a {@link StampsError} was thrown. Codes are stable; messages may be reworded. */
export type StampsErrorCode =
  | 'MISSING_TIME_ZONE'
  | 'UNKNOWN_TIME_ZONE'
  | 'AMBIGUOUS_TIME'
  | 'NONEXISTENT_TIME'
  | 'AMBIGUOUS_DATE_ORDER'
  | 'AMBIGUOUS_YEAR'
  | 'AMBIGUOUS_ZONE'
  | 'MISSING_EPOCH_UNIT'
  | 'INVALID_TIMESTAMP'
  | 'OUT_OF_RANGE'
  | 'UNREADABLE_VALUE'
  | 'INVALID_OPTION'
  | 'INVALID_DECLARATION'
  | 'INVALID_ACTOR'
  | 'OVERLAPPING_CALLS'
  | 'NO_TRANSACTIONS'
  | 'BEFORE_HORIZON'
  | 'UNKNOWN_VERSION'
  | 'RESYNC_REQUIRED'
  | 'INVALID_CONFIG'
  | 'UNSUPPORTED_DIALECT'
  | 'LOAD_FAILED'
  | 'INVALID_MIGRATIONS'
  | 'MISSING_MIGRATE_FROM'
  | 'UNSAFE_MIGRATION'
  | 'UNSAFE_PUSH'
  | 'DATABASE_ERROR'
  | 'DRIZZLE_KIT_FAILED';

const BRAND = Symbol.for('drizzle-stamps.error');

/** Every error that this package raises. The message says where, what and how to mend it. */
export class StampsError extends Error {
  override readonly name = 'StampsError';
  readonly code: StampsErrorCode;

  constructor(code: StampsErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
    Object.defineProperty(this, BRAND, { value: true });
    // drizzle-kit prints only the message of what a schema throws, and the command line needs the code too.
    addToShared('errors', this);
  }

  /** One process can hold both the ESM and the CommonJS build, and `instanceof` must see through that. */
  static override [Symbol.hasInstance](value: unknown): value is StampsError {
    return value instanceof Error && BRAND in value;
  }
}

/** Puts a place, such as `posts.publish_at`, in front of one of our errors. Other errors pass unchanged. */
export function locate(place: string, error: unknown): unknown {
  return error instanceof StampsError ? new StampsError(error.code, `${place}: ${error.message}`) : error;
}

/** The message of anything thrown. */
export function messageOf(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return error.errors.map(messageOf).join('; ');
  return error instanceof Error ? error.message : String(error);
}

/** A short rendering of any value, for error messages. */
export function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 80 ? `${value.slice(0, 80)}…` : value);
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (Array.isArray(value)) return `[${value.slice(0, 5).map(show).join(', ')}]`;
  const type = typeTag(value);
  return type.startsWith('Temporal.') || type === 'Date' ? `${type} ${String(value)}` : 'an object';
}

/** `Date`, `Temporal.Instant` and so on. Unlike `instanceof`, it works across realms and Temporal implementations. */
export function typeTag(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}
