import { sql } from 'drizzle-orm';
import { getTableConfig, type SQLiteTable } from 'drizzle-orm/sqlite-core';
import type { Link, Links } from '../../../features/soft-delete/links.js';
import { liveLimit } from '../../../features/soft-delete/live.js';
import { DIRECTIONS, type Direction, type Refusal, Rules } from '../../../features/soft-delete/rules.js';
import { isSoft, type SoftTable } from '../../../features/soft-delete/table.js';
import { indent, type Line, lines } from '../../../model/code.js';
import { columnList, quoteColumns } from '../../../model/syntax.js';
import type { ColumnModel, TableModel } from '../../../model/table.js';
import { refuseRowName } from '../../common/triggers.js';
import { SESSION, sqlite } from '../helpers/engine.js';
import { rowKeyOf } from '../helpers/row-key.js';
import { misfitValue } from '../migrate/hazards.js';
import { notForeignKeyAction, stampingGuards } from './audit.js';
import { mend } from './mend.js';
import type { TriggerSpec } from './object.js';
import { marked, notMarked } from './own-tables.js';
import { collides } from './unique.js';

const PURGE_MODE = `COALESCE((SELECT value FROM ${SESSION} WHERE name = 'purge'), '')`;

/** The triggers of soft delete. None needs `recursive_triggers`, and none minds it. */
export function softDeleteTriggers(table: TableModel, links: Links): TriggerSpec[] {
  if (!isSoft(table)) return [];
  links.refuseCircles(table, 'a SQLite trigger does not fire again while it runs', { selfReference: true });
  refuseRowName(table);
  const rules = new Rules(sqlite, links, { misgiven: misfitValue });
  return [fill, cascades, guards, arrivals, uniques, realDeletes]
    .flatMap((specs) => specs(table, rules))
    .filter(({ body }) => body)
    .map((spec) => ({ ...spec, body: indent(spec.body) }));
}

function fill(table: SoftTable, rules: Rules): TriggerSpec[] {
  const values = rules.filled(table);
  const list = (row: string): string => columnList(sqlite, rules.watched(table), row);
  const wrong = values.map(({ column, value }) => `NEW.${column} IS NOT ${value}`).join('\n  OR ');
  return [
    {
      purpose: 'deletion',
      on: afterUpdateOf(rules.watched(table)),
      when: [notMarked(table, 'mending', 'cascading', 'descending'), notForeignKeyAction(table), `(${wrong})`],
      body: marked('mending', table, mend(table, values)),
      guards: stampingGuards(table),
      mends: values.map((value) => ({ ...value, when: `(${list('NEW')}) IS NOT (${list('OLD')})` })),
    },
  ];
}

/** The table's own descendants have a trigger apart, so that these still fire for each of them. */
function cascades(table: SoftTable, rules: Rules): TriggerSpec[] {
  const others = rules.links.children(table).filter(({ child }) => child !== table);
  const on = afterUpdateOf([table.audit.deletedAt]);
  return [
    ...DIRECTIONS.map((direction) => ({
      purpose: `deletion_cascade_${direction}`,
      on,
      when: [rules.goes(table, direction)],
      body: lines(...others.map((link) => marked('cascading', link.child, rules.cascade(link, direction)))),
    })),
    {
      purpose: 'deletion_descend',
      on,
      when: [rules.goes(table, 'delete'), notMarked(table, 'descending')],
      body: lines(descend(table, 'delete', rules)),
    },
  ];
}

/** Descendants come back before the check, so that an undelete can bring back rows that point at each other. */
function guards(table: SoftTable, rules: Rules): TriggerSpec[] {
  const [isLive, keys] = [`${rules.at(table, 'NEW')} IS NULL`, rules.keysOf(table)];
  const links = rules.links.parents(table);
  // A new key comes to a row before its parent's own trigger can take it along.
  const onUpdate = links.map((link) => refuse(rules.orphan(link, link.followsKey && `NOT ${rules.isRekeyed(link)}`)));
  const onInsert = links.map((link) => refuse(rules.orphan(link)));
  const moves = quoteColumns(sqlite, ...keys).map((column) => ` OR NEW.${column} IS NOT OLD.${column}`);
  return [
    { purpose: 'deletion_guard_insert', on: 'AFTER INSERT', when: [isLive], body: lines(...onInsert) },
    {
      purpose: 'deletion_guard_update',
      on: afterUpdateOf([table.audit.deletedAt, ...keys]),
      when: [isLive, `(${rules.at(table, 'OLD')} IS NOT NULL${moves.join('')})`, notMarked(table, 'descending')],
      body: lines(descend(table, 'undelete', rules), ...onUpdate),
    },
  ];
}

function arrivals(table: SoftTable, rules: Rules): TriggerSpec[] {
  const [isDeleted, keys] = [`${rules.at(table, 'NEW')} IS NOT NULL`, rules.referencesOf(table)];
  const rekeyed = `(${columnList(sqlite, keys, 'NEW')}) IS NOT (${columnList(sqlite, keys, 'OLD')})`;
  const body = lines(...rules.arrivals(table).map(refuse));
  return [
    { purpose: 'deletion_guard_parent_insert', on: 'AFTER INSERT', when: [isDeleted], body },
    {
      purpose: 'deletion_guard_parent_update',
      on: afterUpdateOf(keys),
      when: [isDeleted, `${rules.at(table, 'OLD')} IS NOT NULL`, rekeyed],
      body,
    },
  ];
}

/** SQLite's own error rarely names the index. And `OR REPLACE` would delete the live row instead. */
function uniques(table: SoftTable, rules: Rules): TriggerSpec[] {
  const name = rules.name(table);
  const indexes = getTableConfig(table.source as SQLiteTable).indexes.filter(({ config }) => liveLimit(config.where));
  const checks = indexes.map(({ config }) => {
    const own = liveLimit(config.where)?.own;
    // It is NULL, and so equal to nothing, for a row that the user's condition leaves out.
    const parts = own ? [...config.columns, sql`CASE WHEN ${own} THEN 1 END`] : config.columns;
    return refuse({
      when: `EXISTS (SELECT 1 FROM ${name} WHERE ${rules.at(table, name)} IS NULL\n  AND ${collides(table, parts)})`,
      message: `UNIQUE constraint failed: index '${config.name}', as a live row of ${table.table} has the same values`,
    });
  });
  const on = `BEFORE UPDATE OF ${columnList(sqlite, [table.audit.deletedAt])}`;
  return [{ purpose: 'deletion_unique', on, when: [rules.goes(table, 'undelete')], body: lines(...checks) }];
}

function realDeletes(table: SoftTable, rules: Rules): TriggerSpec[] {
  const body = lines(...rules.beforeDelete(table, PURGE_MODE).map(refuse));
  return [{ purpose: 'deletion_on_delete', on: 'BEFORE DELETE', when: [], body }];
}

/** One update for all descendants in the same table. Those that another deleted parent holds stay, with theirs. */
function descend(table: SoftTable, direction: Direction, rules: Rules): Line {
  const parents = rules.links.parents(table);
  const own = parents.filter(({ parent }) => parent === table);
  if (own.length === 0) return undefined;
  const name = rules.name(table);
  const declared = quoteColumns(sqlite, ...rowKeyOf(table));
  const columns = declared.length > 0 ? declared : ['_rowid_'];
  const key = (row: string): string => columns.map((column) => `${row}.${column}`).join(', ');
  const at = (row: string, set: string): string => `${set} JOIN ${name} AS ${row} ON (${key(row)}) = (${key(set)})`;

  const changes = direction === 'delete' ? `${rules.at(table, 'child')} IS NULL` : rules.isTaken(table, 'child');
  const childrenOf = (row: string): string =>
    `(${own.map((link) => rules.joins(link, row, 'child')).join(' OR ')}) AND ${changes}`;
  const closure = (set: string, start: string): string =>
    lines(
      `${set} (${columns.join(', ')}) AS (`,
      indent(
        lines(
          `SELECT ${key('child')} FROM ${start}`,
          `UNION SELECT ${key('child')} FROM ${at('parent', set)} JOIN ${name} AS child`,
          `  WHERE ${childrenOf('parent')}`,
        ),
      ),
      ')',
    );
  const below = closure(
    'stamps_below',
    `${name} AS child WHERE ${rules.goes(table, direction)} AND ${childrenOf('NEW')}`,
  );
  const staysDeleted = ({ parent }: Link): string | false =>
    parent === table && `(${key('stamps_parent')}) NOT IN stamps_below`;
  const held = closure(
    'stamps_held',
    `${at('child', 'stamps_below')} WHERE ${rules.isUnderDeleted(parents, 'child', staysDeleted)}`,
  );
  const rows =
    direction === 'undelete' && parents.length > 1
      ? `${below}, ${held} SELECT * FROM stamps_below EXCEPT SELECT * FROM stamps_held`
      : `${below} SELECT * FROM stamps_below`;
  const update = lines(
    `UPDATE ${name} SET`,
    rules.assignments(table, direction),
    `WHERE (${key(name)}) IN (WITH RECURSIVE ${rows});`,
  );
  return marked('descending', table, update);
}

function afterUpdateOf(columns: ColumnModel[]): string {
  return `AFTER UPDATE OF ${columnList(sqlite, columns)}`;
}

function refuse({ when, message }: Refusal): string {
  return `SELECT RAISE(ABORT, ${sqlite.quoteText(message)})\nWHERE ${when};`;
}
