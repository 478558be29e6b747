// Where counters remember the highest number of each group. The shapes are stored: see docs/architecture.md.
import type { Counter } from '../../../../features/counter.js';
import { ifThen, indent, type Line, lines } from '../../../../model/code.js';
import { OWN_SCHEMA } from '../../../../model/own-names.js';
import type { TableRef } from '../../../../model/place.js';
import { quoteName, quoteTable, quoteText } from '../../helpers/quote.js';
import { doBlock } from '../plpgsql.js';
import { respeltScope, scopeOf, scopeSettings } from './scope.js';

/** The store as a function is written. {@link catchUp} puts in that of the table's own schema. */
export const STORE = `${OWN_SCHEMA}.counters`;

/** Matches the store in an installed function, in JavaScript and in SQL. */
export const ANY_STORE = `${OWN_SCHEMA}[a-z0-9_]*[.]counters`;

/** Gives the function `call` its store, finds the counter's earlier counts, and covers the rows that are there. */
export function catchUp(table: TableRef, counter: Counter, call: string): string {
  const names = [...new Set([counter, ...counter.group].map(({ name }) => quoteText(name)))];
  const settings = scopeSettings(counter.group).map((setting) => setting.split('=').map(quoteText));
  const settingNames = `ARRAY[${["'search_path'", ...settings.map(([name]) => name)].join(', ')}]`;
  const assign = (values: string): string =>
    `PERFORM set_config(name, value, true) FROM unnest(settings, ${values}) AS listed (name, value);`;
  return doBlock(
    [
      `target regclass := ${quoteText(quoteTable(table))}`,
      `numberer regprocedure := ${quoteText(call)}`,
      'owner oid := (SELECT proowner FROM pg_proc WHERE oid = numberer)',
      `own_names name[] := ARRAY[${names.join(', ')}]`,
      'own_places smallint[] := ARRAY(SELECT attnum FROM pg_attribute\n  WHERE attrelid = target AND attname = ANY (own_names) ORDER BY array_position(own_names, attname))',
      `settings text[] := ${settingNames}`,
      'saved text[] := ARRAY(SELECT current_setting(unnest(settings)))',
      'forced boolean := (SELECT relforcerowsecurity FROM pg_class WHERE oid = target)',
      'store text',
      'other name',
      'former text',
      'pair text[]',
    ],
    "EXECUTE format('LOCK TABLE %s IN SHARE ROW EXCLUSIVE MODE', target);",
    ...CHOOSE_STORE,
    assign(`ARRAY[${["store || ', pg_temp'", ...settings.map(([, value]) => value)].join(', ')}]`),
    ...CREATE_STORE,
    ...GATHER,
    ...FIND_FORMER,
    respell(counter),
    ...countRows(counter),
    assign('saved'),
  );
}

/** Makes the table that tells which columns each counter's counts belong to. */
export function createCountedColumns(name: string): string {
  return lines(
    `CREATE TABLE ${name} (counted regclass, counter text, noted_in oid, names name[], places smallint[]);`,
    `ALTER TABLE ${name} REPLICA IDENTITY FULL;`,
  );
}

/** Each schema has its own, so that tenants and applications share nothing. Two owners in one schema do not either. */
const CHOOSE_STORE = [
  `SELECT '${OWN_SCHEMA}' || CASE WHEN nspname = 'public' THEN '' WHEN nspname ~ '^[a-z0-9_]{1,39}$' THEN '_' || nspname`,
  "  ELSE '_' || left(regexp_replace(lower(nspname), '[^a-z0-9]', '_', 'g'), 30) || '_' || left(md5(nspname), 8) END",
  '  INTO store FROM pg_namespace WHERE oid = (SELECT relnamespace FROM pg_class WHERE oid = target);',
  ifThen(
    "EXISTS (SELECT FROM pg_namespace WHERE nspname = store AND NOT pg_has_role(owner, nspowner, 'USAGE'))",
    "store := store || '_' || left(md5(pg_get_userbyid(owner)), 8);",
  ),
  ifThen(
    "NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = store AND pg_has_role(owner, nspowner, 'USAGE'))",
    "EXECUTE format('CREATE SCHEMA %I AUTHORIZATION %s', store, owner::regrole);",
  ),
  `EXECUTE regexp_replace(pg_get_functiondef(numberer), '${ANY_STORE}', store || '.counters', 'g');`,
];

/**
 * A `regclass` follows its table through renames and dumps. `highest` is in the key so that a new number is a new
 * index entry: updating one row 100,000 times in a transaction takes quadratic time. Rows with 0 are for locking.
 */
const CREATE_STORE = [
  ifThen(
    "to_regclass(store || '.counted_columns') IS NULL",
    'CREATE TABLE IF NOT EXISTS counters (',
    '  counted regclass, counter text, scope text[], highest integer, PRIMARY KEY (counted, counter, scope, highest));',
    createCountedColumns('counted_columns'),
  ),
  'DELETE FROM counters WHERE NOT EXISTS (SELECT FROM pg_class WHERE oid = counted);',
  'DELETE FROM counted_columns WHERE NOT EXISTS (SELECT FROM pg_class WHERE oid = counted);',
];

/** A table that this transaction made has no past. Looking would lock the store of every other tenant. */
const GATHER = [
  '-- Counts come along from the store of a former schema.',
  'FOR other IN SELECT nspname FROM pg_namespace',
  `  WHERE nspname ^@ '${OWN_SCHEMA}' AND nspname <> store AND pg_has_role(nspowner, 'USAGE')`,
  '  AND (SELECT age(xmin) > 0 FROM pg_attribute WHERE attrelid = target AND attnum = -1)',
  '  AND NOT EXISTS (SELECT FROM counted_columns WHERE counted = target AND places = own_places)',
  'LOOP',
  indent(
    lines(
      "FOREACH pair SLICE 1 IN ARRAY ARRAY[[other::text, 'counters'], [other::text, 'counted_columns']] LOOP",
      "  CONTINUE WHEN to_regclass(format('%I.%I', VARIADIC pair)) IS NULL;",
      "  EXECUTE format('INSERT INTO %2$I SELECT * FROM %1$I.%2$I WHERE counted = $1 ON CONFLICT DO NOTHING', VARIADIC pair) USING target;",
      '  CONTINUE WHEN EXISTS (SELECT FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid',
      "    WHERE tgrelid = target AND strpos(prosrc, other || '.counters') > 0);",
      "  EXECUTE format('DELETE FROM %I.%I WHERE counted = $1', VARIADIC pair) USING target;",
      'END LOOP;',
    ),
  ),
  'END LOOP;',
];

/**
 * A counter is the same while its columns are, whatever they are called. A restore closes up the places of dropped
 * columns, so after one the names count first.
 */
const FIND_FORMER = [
  '-- Counts follow a rename, and those of another counter are set aside.',
  'DELETE FROM counted_columns WHERE counted = target AND noted_in <> target',
  '  AND counter IN (SELECT counter FROM counted_columns WHERE counted = target AND noted_in = target);',
  'former := (SELECT counter FROM counted_columns WHERE counted = target AND true = ALL (',
  '  SELECT COALESCE(CASE WHEN noted_in = target THEN place = own_place ELSE name = own_name OR own_place <= place',
  '    AND NOT EXISTS (SELECT FROM pg_attribute WHERE attrelid = target AND attname = name) END, false)',
  '  FROM unnest(names, places, own_names, own_places) AS compared (name, place, own_name, own_place)',
  ') ORDER BY counter = own_names[1] DESC LIMIT 1);',
  ifThen(
    'former IS DISTINCT FROM own_names[1]',
    'FOREACH pair SLICE 1 IN ARRAY ARRAY[[own_names[1]::text, gen_random_uuid()::text], [former, own_names[1]::text]] LOOP',
    '  UPDATE counters SET counter = pair[2] WHERE counted = target AND counter = pair[1];',
    '  UPDATE counted_columns SET counter = pair[2] WHERE counted = target AND counter = pair[1];',
    'END LOOP;',
  ),
  'DELETE FROM counted_columns WHERE counted = target AND counter = own_names[1];',
  'INSERT INTO counted_columns VALUES (target, own_names[1], target, own_names, own_places);',
];

function respell({ group }: Counter): Line {
  const scope = respeltScope(group);
  return (
    scope &&
    lines(
      'BEGIN',
      `  INSERT INTO counters SELECT counted, counter, ${scope}, highest FROM counters`,
      '    WHERE counted = target AND counter = own_names[1] AND highest > 0 ON CONFLICT DO NOTHING;',
      'EXCEPTION WHEN data_exception THEN NULL; -- The column had another type.',
      'END;',
    )
  );
}

function countRows({ name, group }: Counter): Line[] {
  const number = `existing.${quoteName(name)}`;
  const select = `INSERT INTO counters SELECT $1, $2, ${scopeOf('existing', group)}, max(${number}) FROM `;
  const rest = ` AS existing WHERE ${number} > 0 GROUP BY 3 ON CONFLICT DO NOTHING`;
  return [
    '-- No policy may hide a row from this count.',
    ifThen('forced', "EXECUTE format('ALTER TABLE %s NO FORCE ROW LEVEL SECURITY', target);"),
    `EXECUTE ${quoteText(select)}\n  || target || ${quoteText(rest)} USING target, own_names[1]::text;`,
    ifThen('forced', "EXECUTE format('ALTER TABLE %s FORCE ROW LEVEL SECURITY', target);"),
  ];
}
