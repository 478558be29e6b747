// The types that all three entries export. Some are here only so that users' declaration files can name them.
export type { AdoptOptions } from '../../features/audit/adopt.js';
export type { CustomConfig, DeletionParam, Filled, MaintainedParam, ParamFor } from '../../features/audit/types.js';
export type { ZonedOptions } from '../../features/columns/zoned.js';
export type { Counted } from '../../features/counted.js';
export type { TriggerScope } from '../../features/custom-trigger/declare.js';
export type { HistoryOf } from '../../features/history/helpers.js';
export type { Operation } from '../../features/history/settings.js';
export type * from '../../features/history/types.js';
export type { TouchParentOptions } from '../../features/parent.js';
export type { Actor } from '../../features/session.js';
export type { PurgeOptions } from '../../features/soft-delete/purge.js';
export type { SoftDeletable, WithSoftDelete } from '../../features/soft-delete/types.js';
export type { ActorOptions, SoftDeleteOptions } from '../../model/settings.js';
export type { Temporal } from '../../time/temporal.js';
