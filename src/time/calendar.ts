// Proleptic Gregorian arithmetic with a year 0, as ISO 8601 has it. Going through Date or Temporal
// would cost more than everything else on the read and write paths.

const DAYS_IN_400_YEARS = 146_097;
const EPOCH_FROM_MARCH_OF_YEAR_0 = 719_468;

/** A calendar date. */
export interface CalendarDate {
  year: number;
  month: number;
  day: number;
}

/** Days since 1970-01-01. The date must exist. */
export function toEpochDays(year: number, month: number, day: number): number {
  // Years counted from March end with the leap day, which makes month starts a linear function.
  const marchYear = month > 2 ? year : year - 1;
  const marchMonth = month > 2 ? month - 3 : month + 9;
  return daysBeforeYear(marchYear) + daysBeforeMonth(marchMonth) + day - 1 - EPOCH_FROM_MARCH_OF_YEAR_0;
}

/** The inverse of {@link toEpochDays}. */
export function fromEpochDays(epochDays: number): CalendarDate {
  const days = epochDays + EPOCH_FROM_MARCH_OF_YEAR_0;
  const estimate = Math.floor(((days + 2) * 400) / DAYS_IN_400_YEARS);
  const marchYear = daysBeforeYear(estimate) > days ? estimate - 1 : estimate;
  const dayOfYear = days - daysBeforeYear(marchYear);
  const marchMonth = Math.floor((5 * dayOfYear + 2) / 153);
  return {
    year: marchMonth < 10 ? marchYear : marchYear + 1,
    month: marchMonth < 10 ? marchMonth + 3 : marchMonth - 9,
    day: dayOfYear - daysBeforeMonth(marchMonth) + 1,
  };
}

function daysBeforeYear(marchYear: number): number {
  return marchYear * 365 + Math.floor(marchYear / 4) - Math.floor(marchYear / 100) + Math.floor(marchYear / 400);
}

function daysBeforeMonth(marchMonth: number): number {
  return Math.floor((153 * marchMonth + 2) / 5);
}
