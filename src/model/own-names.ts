// The names of what we keep in a database for ourselves.

/** The schema of the tables that our triggers keep, or the start of its name. There, no API or blanket grant exposes them. */
export const OWN_SCHEMA = 'drizzle_stamps';

/** The table beside the history tables that says how far back each is whole. */
export const NOTES = 'stamps_histories';
