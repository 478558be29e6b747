import type { Link, Links } from '../../../../features/soft-delete/links.js';
import { DIRECTIONS, type Refusal, Rules } from '../../../../features/soft-delete/rules.js';
import { isSoft, type SoftTable } from '../../../../features/soft-delete/table.js';
import { ifThen } from '../../../../model/code.js';
import { arrayDepth } from '../../../../model/drizzle-internals.js';
import { invalidDeclaration } from '../../../../model/place.js';
import type { InstantSettings } from '../../../../model/settings.js';
import { columnList, quoteColumns } from '../../../../model/syntax.js';
import type { ColumnModel, TableModel } from '../../../../model/table.js';
import { misfitBare } from '../../../common/stamp-drift.js';
import { pg } from '../../helpers/engine.js';
import { FIXED_SNAPSHOT } from '../../helpers/isolation.js';
import { assignsColumns } from '../custom.js';
import type { TriggerSpec } from '../object.js';
import { anyChanged, block, CALLER, ifForeignKeyAction, raise } from '../plpgsql.js';
import { BY_INDEX, inOwnSchema, reaching } from '../reach.js';
import { cascadeCode, NOT_CASCADING } from './cascade.js';
import { lockParents, stampsParent } from './locks.js';

const PURGE_MODE = "COALESCE(current_setting('stamps.purge', true), '')";

// A policy that binds the owner must be an error, and not hide rows.
const SEE_ALL = 'row_security=off';

/** The triggers of soft delete. An update that lists none of their columns fires none of them. */
export function softDeleteTriggers(table: TableModel, links: Links): TriggerSpec[] {
  if (!isSoft(table)) return [];
  for (const link of links.parents(table)) refuseOddKey(link);
  const rules = new Rules(pg, links, { misgiven });
  return [fill, cascades, guards, arrivals, realDeletes].flatMap((specs) => specs(table, rules));
}

/** Before `on_update` in the alphabet, so that deleting again is no change to `skipUnchanged`. */
function fill(table: SoftTable, rules: Rules): TriggerSpec[] {
  const { deletedBy, settings } = table.audit;
  const parents = rules.links.parents(table).map(({ parent }) => parent);
  const hasKey = deletedBy && settings.actor?.references;
  const code = block(
    [hasKey && CALLER],
    hasKey && ifForeignKeyAction(anyChanged(quoteColumns(pg, deletedBy)), 'RETURN NEW;'),
    parents.length > 0 && inOwnSchema(table, rules.keysOf(table)),
    ...rules.filled(table).map(({ column, value }) => `NEW.${column} := ${value};`),
    'RETURN NEW;',
  );
  const watched = rules.watched(table);
  return [
    {
      purpose: 'deletion',
      timing: 'BEFORE',
      ...onUpdateOf(table, watched, `(${changes(watched)})`),
      ...(parents.length > 0 && reaching(table, parents, SEE_ALL)),
      code,
    },
  ];
}

/** Before the guards in the alphabet, so that an undelete can bring back rows that point at each other. */
function cascades(table: SoftTable, rules: Rules): TriggerSpec[] {
  if (rules.links.children(table).length === 0) return [];
  return DIRECTIONS.map((direction) => ({
    purpose: `deletion_cascade_${direction}`,
    timing: 'AFTER',
    ...onUpdateOf(table, [table.audit.deletedAt], rules.goes(table, direction)),
    ...reaching(table, rules.links.reach(table), SEE_ALL, ...BY_INDEX),
    code: cascadeCode(table, direction, rules),
  }));
}

/** Row triggers, since a statement that names one partition fires no other kind. */
function guards(table: SoftTable, rules: Rules): TriggerSpec[] {
  const links = rules.links.parents(table);
  if (links.length === 0) return [];
  const checks = links.flatMap((link) => {
    const match = `= (${columnList(pg, link.columns, 'NEW')})`;
    return [
      lockParents(link, rules, match),
      // This one fails if the parent has changed since the snapshot.
      !stampsParent(link) && ifThen(FIXED_SNAPSHOT, lockParents(link, rules, match, 'SHARE')),
      // A cascade of the same statement may have taken the row since.
      refuse(
        rules.orphan(link, rules.hasLive(table, `(${columnList(pg, link.columns, 'stamps_child')}) ${match}`)),
        'foreign_key_violation',
      ),
    ];
  });
  const guard = {
    timing: 'AFTER',
    ...reaching(
      table,
      links.map(({ parent }) => parent),
      SEE_ALL,
    ),
    code: block([], inOwnSchema(table, rules.keysOf(table)), ...checks, 'RETURN NULL;'),
  } as const;
  const [isLive, keys] = [`${rules.at(table, 'NEW')} IS NULL`, rules.keysOf(table)];
  const arrives = `${isLive} AND (${rules.at(table, 'OLD')} IS NOT NULL OR ${changes(keys)})`;
  return [
    { ...guard, purpose: 'deletion_guard_insert', events: ['INSERT'], forEach: 'ROW', when: isLive },
    { ...guard, purpose: 'deletion_guard_update', ...onUpdateOf(table, [table.audit.deletedAt, ...keys], arrives) },
  ];
}

function arrivals(table: SoftTable, rules: Rules): TriggerSpec[] {
  const keys = rules.referencesOf(table);
  if (keys.length === 0) return [];
  const checks = rules.arrivals(table).map((refusal) => refuse(refusal, 'foreign_key_violation'));
  const isSame = `TG_OP = 'UPDATE' AND NOT ${anyChanged(quoteColumns(pg, ...keys))}`;
  return [
    {
      purpose: 'deletion_guard_parent',
      timing: 'AFTER',
      events: ['INSERT', 'UPDATE'],
      updateOf: keys.map(({ name }) => name),
      forEach: 'ROW',
      when: `${rules.at(table, 'NEW')} IS NOT NULL`,
      ...reaching(table, rules.links.reach(table), SEE_ALL),
      code: block([], inOwnSchema(table, keys), ifThen(isSame, 'RETURN NULL;'), ...checks, 'RETURN NULL;'),
    },
  ];
}

function realDeletes(table: SoftTable, rules: Rules): TriggerSpec[] {
  const refusals = rules.beforeDelete(table, PURGE_MODE);
  if (refusals.length === 0) return [];
  const [protection] = rules.protection(table, "''");
  const plain = rules.links.realChildren(table).flatMap(({ child }) => (isSoft(child) ? [] : child));
  const code = (...steps: Refusal[]): string[] => steps.map((refusal) => refuse(refusal, 'restrict_violation'));
  const onDelete: TriggerSpec = {
    purpose: 'deletion_on_delete',
    timing: 'BEFORE',
    events: ['DELETE'],
    forEach: 'ROW',
    when: protection ? undefined : `${PURGE_MODE} <> ''`,
    ...(plain.length > 0 && reaching(table, plain, SEE_ALL)),
    code: block(
      [],
      plain.length > 0 &&
        inOwnSchema(
          table,
          rules.links.realChildren(table).flatMap(({ references }) => references),
        ),
      ...code(...refusals),
      'RETURN OLD;',
    ),
  };
  if (!protection) return [onDelete];
  const never = block([], raise(protection.message, 'restrict_violation'));
  return [
    onDelete,
    { purpose: 'deletion_on_truncate', timing: 'BEFORE', events: ['TRUNCATE'], forEach: 'STATEMENT', code: never },
  ];
}

function onUpdateOf(
  table: SoftTable,
  columns: ColumnModel[],
  condition: string,
): Pick<TriggerSpec, 'events' | 'updateOf' | 'forEach' | 'when'> {
  return {
    events: ['UPDATE'],
    updateOf: assignsColumns(table) ? undefined : columns.map(({ name }) => name),
    forEach: 'ROW',
    when: `${condition}\n  AND ${NOT_CASCADING}`,
  };
}

/** `now()` in a column without a zone is the session's local time. */
function misgiven(time: string, { storage, withTimezone }: InstantSettings): string | undefined {
  if (storage) return misfitBare(time, storage);
  const isLocal = `localtimestamp <> timezone('utc', now()) AND ${time} BETWEEN localtimestamp - interval '1s' AND localtimestamp + interval '1s'`;
  return withTimezone ? undefined : isLocal;
}

/** A foreign key compares a `char` without its padding, whatever the child's type. Arrays cannot be gathered in one. */
function refuseOddKey({ child, columns, references }: Link): void {
  const isChar = (column?: ColumnModel): boolean => column?.source.columnType === 'PgChar';
  const odd = columns.find(
    (column, index) => arrayDepth(column.source) > 0 || isChar(column) !== isChar(references[index]),
  );
  if (!odd) return;
  throw invalidDeclaration(
    child,
    `soft delete cannot follow ${odd.key}: it is an array, or only one end of its key is a char. Change its type, or pass softDelete: { cascade: false }.`,
  );
}

function changes(columns: ColumnModel[]): string {
  return quoteColumns(pg, ...columns)
    .map((column) => `NEW.${column} IS DISTINCT FROM OLD.${column}`)
    .join(' OR ');
}

function refuse({ when, message }: Refusal, condition: string): string {
  return ifThen(when, raise(message, condition));
}
