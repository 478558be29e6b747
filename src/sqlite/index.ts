// Some types are here only so that users' declaration files can name them.
export type { ActorOptions } from '../model/actor-options.js';
export type { CustomConfig, Filled, MaintainedParam } from '../model/audit-types.js';
export type { Actor } from '../model/session.js';
export type { TouchParentOptions } from '../model/touch-parent.js';
export type { TriggerScope } from '../model/trigger.js';
export type { ZonedOptions } from '../model/zoned.js';
export * from './schema-helpers.js';
export { touch, withActor, withoutStamps } from './session.js';
