export { StampsError, type StampsErrorCode } from './time/errors.js';
export { Temporal } from './time/temporal.js';
