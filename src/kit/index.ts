export type { KitConfig } from './config.js';
export { withStamps } from './with-stamps.js';
