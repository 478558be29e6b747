import { sql } from 'drizzle-orm';
import { messageOf, StampsError, typeTag } from '../support/errors.js';

/**
 * A write that gives the number of its rows. Like one of Drizzle's queries it runs when it is awaited, so it can also
 * stand in the list of `withActor()`.
 */
export class Counted implements Promise<number> {
  readonly [Symbol.toStringTag] = 'Counted';
  /** Only for the type of a list's results. */
  declare readonly _: { result: number };
  private running: Promise<number> | undefined;

  constructor(
    private readonly owner: string,
    readonly build: () => unknown,
    readonly count: (result: unknown) => number = (rows) => (rows as unknown[]).length,
  ) {}

  // biome-ignore lint/suspicious/noThenProperty: it is meant to be awaited
  then<Done = number, Failed = never>(
    done?: ((count: number) => Done | PromiseLike<Done>) | null,
    failed?: ((error: unknown) => Failed | PromiseLike<Failed>) | null,
  ): Promise<Done | Failed> {
    this.running ??= Promise.resolve()
      .then(this.build)
      .then(this.count, (error) => explain(this.owner, error));
    return this.running.then(done, failed);
  }

  catch<Failed = never>(failed?: ((error: unknown) => Failed | PromiseLike<Failed>) | null): Promise<number | Failed> {
    return this.then(undefined, failed);
  }

  finally(settled?: (() => void) | null): Promise<number> {
    return this.then().finally(settled);
  }
}

/** Whether a query is one of ours, from any copy of this package. */
export function isCounted(query: unknown): query is Counted {
  return typeTag(query) === 'Counted';
}

/** Throws the database's own words, which Drizzle hides behind the text of the query. `cause` is the driver's error. */
export function explain(owner: string, error: unknown): never {
  if (error instanceof StampsError) throw error;
  const cause = error instanceof Error && error.cause ? error.cause : error;
  throw new StampsError('DATABASE_ERROR', `${owner} failed: ${messageOf(cause)}`, { cause });
}

/** What a write returns so that its rows can be counted on any driver. */
export function ones(): object {
  return { one: sql`1` };
}
