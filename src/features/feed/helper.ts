import { checkOptions, positive } from '../../support/options.js';
import type { HistoryEngine } from '../history/engine.js';
import { helper } from '../history/helpers.js';
import type { History } from '../history/table.js';
import type { ActorOf, AnyHistory, RowOf } from '../history/types.js';
import type { Outcome, Steps } from '../steps.js';
import type { FeedOptions, FeedPage } from './types.js';

/** A page before it has its table's types. */
export type Page = FeedPage<Record<string, unknown>, unknown>;

/** `changesSince()`, for a dialect's databases. */
export type ChangesSince<Database> = <Db extends Database, H extends AnyHistory>(
  db: Db,
  history: H,
  cursor?: string | null,
  options?: FeedOptions,
) => Outcome<Db, FeedPage<RowOf<H>, ActorOf<H>>>;

/** Makes a dialect's `changesSince()`. */
export function feedHelper<Database extends object>(
  engine: HistoryEngine,
  readPage: (history: History, cursor: unknown, limit: number) => Steps<Page>,
): ChangesSince<Database> {
  return helper(engine, 'changesSince()', (history, cursor?: unknown, options: FeedOptions = {}) => {
    checkOptions(history.place, options, { limit: positive });
    return readPage(history, cursor, options.limit ?? 1000);
  });
}
