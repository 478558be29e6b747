// The list form of withActor() and withoutStamps(), for drivers that have db.batch.
import type { BatchItem } from 'drizzle-orm/batch';
import { primaryOf, takesBatches } from '../model/drizzle-database.js';
import { StampsError } from '../support/errors.js';
import { type Counted, isCounted } from './counted.js';

/** What `db.batch` takes, and our own writes. */
export type Queries = readonly [] | readonly (BatchItem | Counted)[];

/** What `db.batch` gives. */
export type Results<List extends Queries> = {
  [Key in keyof List]: List[Key] extends { _: { result: infer Result } } ? Result : never;
};

/** A callback, or a list of queries. */
export type Work = ((tx: never) => unknown) | Queries;

/** A Drizzle database that has `batch`: D1, libSQL, or Neon over HTTP. */
export interface Batcher {
  batch(queries: never): unknown;
}

/** What takes a database's batches, if anything does. `withReplicas()` of Drizzle 0.x passes none on. */
export function batcherOf(db: object): Batcher | undefined {
  return [db, primaryOf(db)].find((one): one is Batcher => takesBatches(one));
}

/** Sends `queries` as one batch, between statements of ours, and returns their results alone. */
export async function inBatch(
  db: object,
  queries: readonly unknown[],
  around: () => [object[], object[]],
): Promise<unknown[]> {
  const batcher = batcherOf(db);
  if (!batcher) {
    throw new StampsError(
      'INVALID_OPTION',
      'This driver or transaction has no batch(), so pass a callback in place of the list.',
    );
  }
  const built = Array.from(queries ?? [], (query) => (isCounted(query) ? query.build() : query));
  if (!Array.isArray(queries) || !built.every((query) => '_prepare' in Object(query))) {
    throw new StampsError(
      'INVALID_OPTION',
      'Pass a callback, or a list of queries that have not run yet: without await, .run() or .execute(). Any that has was written outside the list.',
    );
  }
  const [before, after] = around();
  const results = (await batcher.batch([...before, ...built, ...after] as never)) as unknown[];
  return queries.map((query, index) => {
    const result = results[before.length + index];
    return isCounted(query) ? query.count(result) : result;
  });
}
