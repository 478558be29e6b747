export type { AuditOptions, Clock } from '../model/audit-options.js';
export type { InstantOptions } from '../model/instant-options.js';
export type { TriggerOptions, TriggerScope } from '../model/trigger.js';
export { type AuditColumns, auditColumns } from './audit-columns.js';
export { trigger } from './trigger.js';
export { type UtcTimestampBuilder, utcTimestamp } from './utc-timestamp.js';
