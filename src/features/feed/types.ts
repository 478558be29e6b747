import type { Change } from '../history/types.js';

/** The options of `changesSince()`. */
export interface FeedOptions {
  /** The most changes to give. Default: 1,000. */
  limit?: number | undefined;
}

/** What `changesSince()` gives. */
export interface FeedPage<Row, By = string> {
  /** Apply them in this order. */
  changes: Change<Row, By>[];
  /** Save it together with what you made of the changes, even if there are none, and pass it to the next call. */
  cursor: string;
  /** Whether to call again at once. */
  more: boolean;
}
