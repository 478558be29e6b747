export { type DescribedColumn, type Description, describeTable } from './model/described.js';
export { type Json, toLabelled } from './model/labelled.js';
export { StampsError, type StampsErrorCode } from './time/errors.js';
export { Temporal } from './time/temporal.js';
