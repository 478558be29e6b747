export type { ChangesSince } from '../../features/feed/helper.js';
export type * from '../../features/feed/types.js';
export { isLive } from '../../features/soft-delete/live.js';
export type { AuditColumnsOf, AuditedTableFnOf } from '../common/helpers.js';
export type * from '../common/types.js';
export type * from './helpers/builder-types.js';
export { changesSince } from './helpers/feed.js';
export {
  asOf,
  eraseHistory,
  historyOf,
  pruneHistory,
  type RecordingTypes,
  restoreVersion,
  versionsOf,
} from './helpers/history.js';
export * from './helpers/schema.js';
export { touch, withActor, withoutStamps } from './helpers/session.js';
export * from './helpers/soft-delete.js';
export * from './helpers/stamps.js';
