// Some types are here only so that users' declaration files can name them.

export type { AdoptOptions } from '../../features/audit/adopt.js';
export type { AuditOptions } from '../../features/audit/options.js';
export type { CustomConfig, DeletionParam, Filled, MaintainedParam, ParamFor } from '../../features/audit/types.js';
export type { InstantOptions } from '../../features/columns/instant-options.js';
export type { ZonedOptions } from '../../features/columns/zoned.js';
export type { Counted } from '../../features/counted.js';
export type { CounterOptions } from '../../features/counter.js';
export type { TriggerOptions, TriggerScope } from '../../features/custom-trigger/declare.js';
export { described } from '../../features/described/described.js';
export type { ChangesSince } from '../../features/feed/helper.js';
export type * from '../../features/feed/types.js';
export type { HistoryOf } from '../../features/history/helpers.js';
export type { Operation } from '../../features/history/settings.js';
export type * from '../../features/history/types.js';
export type { TouchParentOptions } from '../../features/parent.js';
export type { Actor } from '../../features/session.js';
export { isLive } from '../../features/soft-delete/live.js';
export type { PurgeOptions } from '../../features/soft-delete/purge.js';
export type { SoftDeletable, WithSoftDelete } from '../../features/soft-delete/types.js';
export type { ActorOptions, Clock, SoftDeleteOptions } from '../../model/settings.js';
export type { Temporal } from '../../time/temporal.js';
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
