// Some helpers take several statements, and some SQLite drivers cannot wait for a promise. So each is written once,
// as a generator that yields its queries, and is run in either way.
import { isSynchronous } from '../model/drizzle-database.js';
import { explain, isCounted } from './counted.js';

/** One of Drizzle's queries, one of our own writes, or a function that runs some. */
type Step<T> = PromiseLike<T> | (() => T | PromiseLike<T>);

/** Work that yields steps, and is given their results. */
export type Steps<T> = Generator<Step<unknown>, T, unknown>;

/** `T` from a synchronous SQLite driver, and a promise of it from all others. */
export type Outcome<Db, T> = Db extends { run(query: never): infer Result }
  ? Result extends PromiseLike<unknown>
    ? Promise<Awaited<T>>
    : T
  : Promise<Awaited<T>>;

/** One step, with the type of its result. */
export function* step<T>(work: Step<T>): Steps<T> {
  return (yield work) as T;
}

/** Runs steps as the database's driver allows. `owner` is named in what the database refuses. */
export function run<Result>(owner: string, db: object, steps: Steps<unknown>): Result {
  return (isSynchronous(db) ? runAtOnce(owner, steps) : runInTurn(owner, steps)) as Result;
}

async function runInTurn(owner: string, steps: Steps<unknown>): Promise<unknown> {
  const inTurn = async (work: Step<unknown>): Promise<unknown> => (typeof work === 'function' ? work() : work);
  let next = steps.next();
  while (!next.done) next = steps.next(await inTurn(next.value).catch((error) => explain(owner, error)));
  return next.value;
}

function runAtOnce(owner: string, steps: Steps<unknown>): unknown {
  let next = steps.next();
  while (!next.done) next = steps.next(atOnce(owner, next.value));
  return next.value;
}

function atOnce(owner: string, work: Step<unknown>): unknown {
  const rows = (query: unknown): unknown => (query as { all(): unknown }).all();
  try {
    if (typeof work === 'function') return work();
    return isCounted(work) ? work.count(rows(work.build())) : rows(work);
  } catch (error) {
    return explain(owner, error);
  }
}
