import { insideBuilder } from '../model/drizzle-internals.js';
import { instantRules, type Precision } from '../model/instant-options.js';
import { checkOptions, nameAndOptions } from '../time/options.js';
import type { Temporal } from '../time/temporal.js';
import { intervalType } from './interval-type.js';
import { dateTimeType, dateType, timeType } from './plain-types.js';
import { type TextColumnBuilder, type TextType, textColumn } from './text-column.js';

/** The options of a column with a time of day. */
export interface PrecisionOptions {
  /** Digits kept after the seconds. The default keeps microseconds. */
  precision?: Precision;
}

/** A column factory that takes an optional name, then options. */
export interface ColumnFactory<Data, Options = PrecisionOptions> {
  (options?: Options): TextColumnBuilder<'', Data>;
  <Name extends string>(name: Name, options?: Options): TextColumnBuilder<Name, Data>;
}

/** A `date` column that is a `Temporal.PlainDate` in code: a birthday, a due date. */
export const plainDate: ColumnFactory<Temporal.PlainDate, Record<string, never>> = factory('plainDate', dateType, {});

/** A `time` column that is a `Temporal.PlainTime` in code: an opening hour. */
export const plainTime: ColumnFactory<Temporal.PlainTime> = factory('plainTime', timeType);

/** A `timestamp` column that is a `Temporal.PlainDateTime` in code: a wall time that belongs to no zone. */
export const plainDateTime: ColumnFactory<Temporal.PlainDateTime> = factory('plainDateTime', dateTimeType);

/** An `interval` column that is a `Temporal.Duration` in code. Weeks come back as days, and 90 minutes as 1:30. */
export const duration: ColumnFactory<Temporal.Duration> = factory('duration', intervalType);

function factory<Data>(
  owner: string,
  type: (precision: Precision | undefined) => TextType<Data>,
  rules: object = { precision: instantRules.precision },
): ColumnFactory<Data> {
  const create = (first?: string | PrecisionOptions, second?: PrecisionOptions): object => {
    const [name, options] = nameAndOptions(first, second);
    checkOptions<object>(`${owner}(${name && JSON.stringify(name)})`, options, rules);
    const builder = textColumn(name, type(options.precision));
    // drizzle-seed then sends text. Otherwise it sends a Date, whose day depends on a zone.
    insideBuilder(builder).config.dataType = 'string';
    return builder;
  };
  return create as ColumnFactory<Data>;
}
