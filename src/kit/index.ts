export type { KitConfig, StampsOptions } from './config.js';
export { installTriggers } from './install.js';
export { withStamps } from './with-stamps.js';
