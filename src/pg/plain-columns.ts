import { type PrecisionOptions, plainFactory } from '../model/columns.js';
import type { Temporal } from '../time/temporal.js';
import type { ValueBuilder } from './builder-types.js';
import { intervalType } from './interval-type.js';
import { pg } from './kit.js';
import { dateTimeType, dateType, timeType } from './plain-types.js';

/** A column factory that takes an optional name, then options. */
export interface ColumnFactory<Data, Options = PrecisionOptions> {
  (options?: Options): ValueBuilder<'', Data>;
  <Name extends string>(name: Name, options?: Options): ValueBuilder<Name, Data>;
}

/** A `date` column that is a `Temporal.PlainDate` in code: a birthday, a due date. */
export const plainDate: ColumnFactory<Temporal.PlainDate, Record<string, never>> = plainFactory(
  pg,
  'plainDate',
  dateType,
);

/** A `time` column that is a `Temporal.PlainTime` in code: an opening hour. */
export const plainTime: ColumnFactory<Temporal.PlainTime> = plainFactory(pg, 'plainTime', timeType);

/** A `timestamp` column that is a `Temporal.PlainDateTime` in code: a wall time that belongs to no zone. */
export const plainDateTime: ColumnFactory<Temporal.PlainDateTime> = plainFactory(pg, 'plainDateTime', dateTimeType);

/** An `interval` column that is a `Temporal.Duration` in code. Weeks come back as days, and 90 minutes as 1:30. */
export const duration: ColumnFactory<Temporal.Duration> = plainFactory(pg, 'duration', intervalType);
