export { type DescribedColumn, type Description, describeTable } from './model/described.js';
export { type Json, toLabelled } from './model/labelled.js';
export { StampsError, type StampsErrorCode } from './time/errors.js';
export { createTimestampParser, parseTimestamp, type TimestampParser } from './time/parse.js';
export type { ParseOptions, ParserOptions, TimestampWarning } from './time/parse-options.js';
export { Temporal } from './time/temporal.js';
