import { frozenColumns, stampings } from '../../../features/audit/stamp-values.js';
import { ifThen, type Line, lines, onlyIf } from '../../../model/code.js';
import { tableLabel } from '../../../model/place.js';
import { quoteColumns } from '../../../model/syntax.js';
import { type TableModel, uncountedColumns } from '../../../model/table.js';
import type { RowEvent } from '../../common/triggers.js';
import { isZoned } from '../helpers/clock.js';
import { mysql } from '../helpers/engine.js';
import { anyChanged, type Steps } from './object.js';

/** Keeps a table's audit columns right. */
export function auditSteps(table: TableModel): Steps {
  return { stamping: true, at: ({ timing, event }) => timing === 'before' && stampRow(table, event) };
}

function stampRow(table: TableModel, event: RowEvent): Line {
  const { audit } = table;
  if (!audit?.settings.triggers || event === 'delete') return undefined;
  const { actor, skipUnchanged } = audit.settings;
  const requireActor = (value: string): Line =>
    actor?.required &&
    ifThen(
      `${value} IS NULL`,
      `SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = ${mysql.quoteText(`${tableLabel(table)}: this write needs an actor`)};`,
    );

  if (event === 'insert') {
    const columns = quoteColumns(mysql, audit.createdBy, audit.updatedBy);
    if (!actor) return undefined;
    const fill = columns.map((column) => `SET NEW.${column} = COALESCE(NEW.${column}, ${mysql.actorSql(actor)});`);
    return lines(...fill, requireActor(`NEW.${columns.at(-1)}`));
  }

  const stamp = lines(
    actor && requireActor(mysql.actorSql(actor)),
    ...stampings(mysql, audit).map(({ column, value, when }) => onlyIf(when, `SET NEW.${column} = ${value};`)),
  );
  const uncounted = skipUnchanged && uncountedColumns(table);
  return lines(
    ...frozenColumns(mysql, audit).map((column) => putBack(table, column)),
    uncounted && stamp
      ? ifThen(anyChanged(table.columns.filter((column) => !uncounted.includes(column))), stamp)
      : stamp,
  );
}

/** MySQL assigns a `TIMESTAMP` by way of the session's zone, which moves one in an hour that occurs twice. */
function putBack({ columns }: TableModel, column: string): string {
  const assign = `SET NEW.${column} = OLD.${column};`;
  if (!columns.some(({ name, source }) => mysql.quoteName(name) === column && isZoned(source))) return assign;
  const differs = `NOT (UNIX_TIMESTAMP(NEW.${column}) <=> UNIX_TIMESTAMP(OLD.${column}))`;
  const message = "the creation time occurs twice in this session's zone, and cannot be put back. Do not assign it";
  return ifThen(
    differs,
    assign,
    ifThen(differs, `SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = ${mysql.quoteText(message)};`),
  );
}
