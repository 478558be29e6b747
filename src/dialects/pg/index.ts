export type { AuditOptions } from '../../features/audit/options.js';
export type { InstantOptions } from '../../features/columns/instant-options.js';
export type { CounterOptions } from '../../features/counter.js';
export type { TriggerOptions } from '../../features/custom-trigger/declare.js';
export { described } from '../../features/described/described.js';
export type { ChangesSince } from '../../features/feed/helper.js';
export type * from '../../features/feed/types.js';
export { isLive } from '../../features/soft-delete/live.js';
export type { Clock } from '../../model/settings.js';
export type * from '../common/types.js';
export type { PlainBuilder, ValueBuilder } from './helpers/builder-types.js';
export { changesSince } from './helpers/feed/index.js';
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
