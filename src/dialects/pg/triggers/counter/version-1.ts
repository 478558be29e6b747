// Version 1 kept counts by a counter's name alone. Only its trigger tells which columns they belong to.
import { ifThen, lines } from '../../../../model/code.js';
import { OWN_SCHEMA } from '../../../../model/own-names.js';
import { doBlock } from '../plpgsql.js';
import { createCountedColumns, STORE } from './store.js';

const COUNTED_COLUMNS = `${OWN_SCHEMA}.counted_columns`;

/** The start of the name of a counter's trigger. */
export const COUNTER_TRIGGER = 'stamps_scoped_';

/** Whether a trigger function is a counter's from version 1, which named its table. */
export function isVersion1Counter({ source }: { source: string }): boolean {
  return source.includes(`INSERT INTO ${STORE} VALUES ('`);
}

/** Notes the columns of such counters. It must run before their triggers go, which list the group and then the counter. */
export const NOTE_VERSION_1: string = doBlock(
  [],
  ifThen(
    `NOT EXISTS (SELECT FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace\n  WHERE (nspname, relname) = ('${OWN_SCHEMA}', 'counters') AND pg_has_role(relowner, 'USAGE'))`,
    'RETURN;',
  ),
  ifThen(`to_regclass('${COUNTED_COLUMNS}') IS NULL`, createCountedColumns(COUNTED_COLUMNS)),
  lines(
    `INSERT INTO ${COUNTED_COLUMNS} SELECT DISTINCT counted, counter, tgrelid, names, places`,
    `FROM pg_trigger JOIN ${STORE} ON counted = tgrelid, LATERAL (`,
    '  SELECT array_agg(attname ORDER BY nth), array_agg(attnum ORDER BY nth) FROM pg_attribute,',
    '    mod(array_position(tgattr::smallint[], attnum) + 1, cardinality(tgattr)) AS nth',
    '  WHERE attrelid = tgrelid AND nth IS NOT NULL) AS listed (names, places)',
    `WHERE tgname ^@ '${COUNTER_TRIGGER}' AND (counter = names[1] OR tgname = '${COUNTER_TRIGGER}' || counter)`,
    `  AND (counted, counter) NOT IN (SELECT counted, counter FROM ${COUNTED_COLUMNS});`,
  ),
);
