// The helpers take several statements each, and some SQLite drivers cannot wait for a promise. So each is written
// once, as a generator that yields its queries, and is run in either way.
import { isSynchronous } from '../../model/drizzle-internals.js';
import { type Counted, explain, isCounted } from '../counted.js';

/** Work that yields Drizzle's queries or our own writes, and is given their results. */
export type Steps<T> = Generator<PromiseLike<unknown>, T, unknown>;

/** `T` from a synchronous SQLite driver, and a promise of it from all others. */
export type Awaitable<Db, T> = Db extends { run(query: never): infer Result }
  ? Result extends PromiseLike<unknown>
    ? Promise<T>
    : T
  : Promise<T>;

/** One step, with the type of its result. */
export function* step<T>(query: PromiseLike<T>): Steps<T> {
  return (yield query) as T;
}

/** Runs steps as the database's driver allows. */
export function run<Result>(owner: string, db: object, steps: Steps<unknown>): Result {
  return (isSynchronous(db) ? runAtOnce(owner, steps) : runInTurn(owner, steps)) as Result;
}

async function runInTurn(owner: string, steps: Steps<unknown>): Promise<unknown> {
  let next = steps.next();
  while (!next.done) next = steps.next(await next.value.then(undefined, (error) => explain(owner, error)));
  return next.value;
}

function runAtOnce(owner: string, steps: Steps<unknown>): unknown {
  let next = steps.next();
  while (!next.done) next = steps.next(atOnce(owner, next.value));
  return next.value;
}

function atOnce(owner: string, query: PromiseLike<unknown> | Counted): unknown {
  const rows = (built: unknown): unknown => (built as { all(): unknown }).all();
  try {
    return isCounted(query) ? query.count(rows(query.build())) : rows(query);
  } catch (error) {
    return explain(owner, error);
  }
}
