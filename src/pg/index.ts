export type { ActorOptions } from '../model/actor-options.js';
export type { AuditOptions, Clock } from '../model/audit-options.js';
// Filled and PlainBuilder are here so that users' declaration files can name them.
export type { Filled } from '../model/audit-types.js';
export type { CounterOptions } from '../model/counter.js';
export { described } from '../model/described.js';
export type { InstantOptions } from '../model/instant-options.js';
export type { TouchParentOptions } from '../model/touch-parent.js';
export type { TriggerOptions, TriggerScope } from '../model/trigger.js';
export { type AuditColumns, auditColumns } from './audit-columns.js';
export { type AuditedTableFn, type AuditedTableOptions, auditedTable } from './audited-table.js';
export type { PlainBuilder } from './builder-types.js';
export { type CounterBuilder, scopedCounter } from './scoped-counter.js';
export { type Actor, withActor, withoutStamps } from './session.js';
export { touch } from './touch.js';
export { touchParent } from './touch-parent.js';
export { trigger } from './trigger.js';
export { type UtcTimestampBuilder, utcTimestamp } from './utc-timestamp.js';
