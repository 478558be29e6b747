import type { Link, Links } from '../../../features/soft-delete/links.js';
import { DIRECTIONS, type Refusal, Rules } from '../../../features/soft-delete/rules.js';
import { isProtected, isSoft, type SoftTable } from '../../../features/soft-delete/table.js';
import { ifThen, type Line, lines } from '../../../model/code.js';
import { invalidDeclaration, tableLabel } from '../../../model/place.js';
import type { InstantSettings } from '../../../model/settings.js';
import { columnList, quoteColumns } from '../../../model/syntax.js';
import type { TableModel } from '../../../model/table.js';
import { misfitBare } from '../../common/stamp-drift.js';
import { refuseRowName } from '../../common/triggers.js';
import { mysql } from '../helpers/engine.js';
import { anyChanged, hasRow, type Moment, type Steps } from './object.js';

const PURGE_MODE = "COALESCE(@stamps_purge, '')";
const LOCK = ' LOCK IN SHARE MODE';
const LONGEST_MESSAGE = 128;

/** Soft delete, whose cascade and guards hold while stamping is off too. */
export function softDeleteSteps(table: TableModel, links: Links): Steps {
  if (!isSoft(table)) return { stamping: false, at: () => undefined };
  links.refuseCircles(table, 'a MySQL trigger cannot update a table that its statement is writing', {
    selfReference: false,
  });
  refuseUnguardedProtection(table, links);
  refuseRowName(table);
  const rules = new Rules(mysql, links, { lock: LOCK, misgiven });
  return { stamping: false, at: (moment) => stepsAt(moment, table, rules) };
}

/** SQL that is true in a cascade's update, if one can reach the table. A variable to say so would outlive a failure. */
export function isCascade({ audit }: TableModel): string | undefined {
  const [at, flag] = quoteColumns(mysql, audit?.deletedAt, audit?.deletedWithParent);
  return flag && `((NEW.${at} IS NULL) <> (OLD.${at} IS NULL) AND (NEW.${flag} IS TRUE) <> (OLD.${flag} IS TRUE))`;
}

function stepsAt({ timing, event }: Moment, table: SoftTable, rules: Rules): Line {
  const { links } = rules;
  if (event === 'delete') return timing === 'before' && realDelete(table, rules);
  if (timing === 'before') {
    const fill = rules.filled(table, isCascade(table)).map(({ column, value }) => `SET NEW.${column} = ${value};`);
    return event === 'update' && ifThen(anyChanged(rules.watched(table)), ...fill);
  }

  // After the write, when touchParent() has its stronger lock already.
  const checks = links.parents(table).map((link) => refuse(rules.orphan(link)));
  const isLive = `${rules.at(table, 'NEW')} IS NULL`;
  const children = links.children(table);
  if (event === 'insert') {
    const arrivals = rules.arrivals(table).map(refuse);
    return lines(
      checks.length > 0 && ifThen(isLive, ...checks),
      children.length > 0 && ifThen(`NOT (${isLive})`, ...arrivals),
    );
  }
  return lines(
    checks.length > 0 &&
      ifThen(`${isLive} AND (${rules.at(table, 'OLD')} IS NOT NULL OR ${anyChanged(rules.keysOf(table))})`, ...checks),
    ...DIRECTIONS.map(
      (direction) =>
        children.length > 0 &&
        ifThen(
          rules.goes(table, direction),
          ...children.map((link) => ifThen(isWritten(link, rules), rules.cascade(link, direction))),
        ),
    ),
  );
}

function isWritten({ parent, references }: Link, rules: Rules): string {
  const [stored, given] = ['stamps_row', 'NEW'].map((row) => columnList(mysql, references, row));
  return hasRow(
    parent,
    `(${stored}) = (${given}) AND ${rules.at(parent, 'stamps_row')} <=> ${rules.at(parent, 'NEW')}`,
  );
}

function realDelete(table: SoftTable, rules: Rules): Line {
  const checks = below([table], 'OLD', [], rules).map(refuse);
  return lines(
    ...rules.protection(table, PURGE_MODE).map(refuse),
    checks.length > 0 && ifThen(`${PURGE_MODE} <> ''`, ...checks),
  );
}

/** A foreign key's cascade fires no trigger, so the purged row's own looks down every path from it. */
function below(path: TableModel[], parentRow: string, joins: [from: string, on: string][], rules: Rules): Refusal[] {
  const row = `stamps_${path.length}`;
  return rules.links.realChildren(path.at(-1) as TableModel).flatMap((link) => {
    const all: typeof joins = [...joins, [`${rules.name(link.child)} AS ${row}`, rules.joins(link, parentRow, row)]];
    const exists = (condition: string): string =>
      `EXISTS (SELECT 1 FROM ${all.map(([from]) => from).join(', ')}\n  WHERE ${[...all.map(([, on]) => on), condition].join(' AND ')}${LOCK})`;
    if (!path.includes(link.child)) {
      return [rules.overreach(link.child, PURGE_MODE, row, exists), ...below([...path, link.child], row, all, rules)];
    }
    return {
      when: exists('TRUE'),
      message: `${tableLabel(link.child)}: purge() cannot see to the end of a circle of keys. Delete the rows below first`,
    };
  });
}

/** `NOW()` in a `DATETIME` is the session's local time. */
function misgiven(time: string, { storage, sessionZoned }: InstantSettings): string | undefined {
  if (storage) return misfitBare(time, storage);
  return sessionZoned ? undefined : `NOW() <> UTC_TIMESTAMP() AND TIMESTAMPDIFF(SECOND, ${time}, NOW(6)) = 0`;
}

function refuseUnguardedProtection(table: SoftTable, links: Links): void {
  const link = isProtected(table) && links.realParents(table).find(({ parent }) => !isProtected(parent));
  if (!link) return;
  throw invalidDeclaration(
    table,
    `protect cannot stop a DELETE that cascades from ${tableLabel(link.parent)}, as MySQL fires no trigger for it. Protect that table too, or give the key another onDelete.`,
  );
}

function refuse({ when, message }: Refusal): string {
  return ifThen(
    when,
    `SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = ${mysql.quoteText([...message].slice(0, LONGEST_MESSAGE).join(''))};`,
  );
}
