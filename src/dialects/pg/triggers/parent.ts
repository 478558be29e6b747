import { stampAssignments } from '../../../features/audit/stamp-values.js';
import { comparedColumns, type ParentLink, parentLinks } from '../../../features/parent.js';
import { ifThen, indent, lines } from '../../../model/code.js';
import { tableLabel } from '../../../model/place.js';
import { columnList } from '../../../model/syntax.js';
import type { ColumnModel, TableModel } from '../../../model/table.js';
import { pg } from '../helpers/engine.js';
import { quoteCode, quoteTable } from '../helpers/quote.js';
import { foreignKeysOf, ROW_EVENTS, TRANSITIONS, type TriggerSpec } from './object.js';
import { block } from './plpgsql.js';
import { inOwnSchema, reaching } from './reach.js';

/**
 * Statement triggers, so that a bulk write updates each parent once. They run as the owner: the writer may lack
 * rights on the parent, or row-level security may hide it, and the parent would go stale in silence.
 */
export function parentTriggers(child: TableModel): TriggerSpec[] {
  return parentLinks(child, () => foreignKeysOf(child)).flatMap((link) =>
    ROW_EVENTS.map((event) => ({
      purpose: `touch_${tableLabel(link.parent)}_on_${event.toLowerCase()}`,
      timing: 'AFTER',
      events: [event],
      forEach: 'STATEMENT',
      transitionTables: TRANSITIONS[event],
      ...reaching(child, [link.parent]),
      code: touchCode(child, link, Object.values(TRANSITIONS[event])),
    })),
  );
}

function touchCode(child: TableModel, link: ParentLink, sources: string[]): string {
  const wanted = `wanted text := ${quoteCode(indent(wantedKeys(child, link, sources)))}`;
  // EXECUTE plans anew each time. A cached plan for 100,000 rows would scan the parent table for every single one.
  const touch = [
    inOwnSchema(child, link.references),
    ...touchStatements(link).map((statement) => `EXECUTE wanted || ${quoteCode(indent(statement))};`),
  ];
  const idle = `${pg.stampsOff} OR NOT EXISTS (SELECT FROM ${sources[0]})`;
  if (!link.selfReference) return block([wanted], ifThen(idle, 'RETURN NULL;'), ...touch, 'RETURN NULL;');

  // Our own update fires this table's trigger one level deeper, when all ancestors are already stamped.
  const mark = (depth: string): string => `TG_RELID || ':' || ${depth}`;
  return block(
    [wanted, "previous text := current_setting('stamps.touching', true)"],
    ifThen(`previous = ${mark('pg_trigger_depth()')} OR ${idle}`, 'RETURN NULL;'),
    `PERFORM set_config('stamps.touching', ${mark('pg_trigger_depth() + 1')}, true);`,
    ...touch,
    "PERFORM set_config('stamps.touching', previous, true);",
    'RETURN NULL;',
  );
}

/**
 * Locking in key order keeps two opposite moves from deadlocking. It must be a statement of its own: an update that
 * shared its snapshot would queue for an outdated row, behind writers who wait for us.
 */
function touchStatements({ parent, references }: ParentLink): string[] {
  const table = `${quoteTable(parent)} AS parent`;
  const key = list(references, 'parent');
  const where = `WHERE (${key}) IN (TABLE stamps_wanted)`;
  return [
    lines(`SELECT FROM ${table} ${where}`, `ORDER BY ${key} FOR NO KEY UPDATE`),
    lines(`UPDATE ${table} SET`, indent(stampAssignments(pg, parent.audit, 'parent').join(',\n')), where),
  ];
}

/** A `WITH` clause whose `stamps_wanted` holds the keys of the rows to stamp. */
function wantedKeys(
  child: TableModel,
  { parent, selfReference, references, keys }: ParentLink,
  sources: string[],
): string {
  const compared = sources.length > 1 ? comparedColumns(child) : undefined;
  const direct = (compared ? ['stamps_changed'] : sources).flatMap((rows) =>
    keys.map((columns) => `SELECT ${list(columns)} FROM ${rows}`),
  );
  // UNION drops what it has seen, so a circle in the data ends.
  const ancestors = lines(
    `SELECT above.* FROM stamps_wanted AS wanted JOIN ${quoteTable(parent)} AS parent`,
    `  ON (${list(references, 'parent')}) = (${list(references, 'wanted')}),`,
    `  LATERAL (VALUES ${keys.map((columns) => `(${list(columns, 'parent')})`).join(', ')}) AS above`,
  );
  return lines(
    `WITH ${selfReference ? 'RECURSIVE ' : ''}${compared ? `${changedRows(keys.flat(), compared)}, ` : ''}stamps_wanted (${list(references)}) AS (`,
    indent([...direct, ...(selfReference ? [ancestors] : [])].join('\nUNION ')),
    ')',
  );
}

/** Old and new rows cannot be paired without a key, but they can be subtracted. As text, since json has no `=`. */
function changedRows(keys: ColumnModel[], compared: ColumnModel[]): string {
  const from = (rows: string): string =>
    `SELECT ${list([...new Set(keys)])}, ROW(${list(compared)})::text AS "row as text" FROM ${rows}`;
  return lines(
    'stamps_before AS (',
    indent(from('stamps_old')),
    '), stamps_after AS (',
    indent(from('stamps_new')),
    '), stamps_changed AS (',
    '  (TABLE stamps_before EXCEPT ALL TABLE stamps_after) UNION ALL (TABLE stamps_after EXCEPT ALL TABLE stamps_before)',
    ')',
  );
}

function list(columns: ColumnModel[], row?: string): string {
  return columnList(pg, columns, row);
}
