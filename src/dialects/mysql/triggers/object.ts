import { getTableConfig, type MySqlTable } from 'drizzle-orm/mysql-core';
import { ifThen, indent, type Line, lines } from '../../../model/code.js';
import { type ForeignKey, readForeignKey } from '../../../model/drizzle-internals.js';
import type { DbObject } from '../../../model/objects.js';
import { qualify, quoteColumns } from '../../../model/syntax.js';
import type { ColumnModel, TableModel } from '../../../model/table.js';
import { type RowEvent, textTrigger } from '../../common/triggers.js';
import { mysql } from '../helpers/engine.js';

/** The label of every trigger body that we install. A comment would not do: the `mysql` shell strips them. */
export const LABEL = 'drizzle_stamps: BEGIN';

/** When a trigger fires. A table has one trigger for each, as several would fire in an order that migrations shuffle. */
export interface Moment {
  timing: 'before' | 'after';
  event: RowEvent;
}

/** What one feature does in a table's triggers. */
export interface Steps {
  /** Whether they are left out while stamping is switched off. */
  stamping: boolean;
  at(moment: Moment): Line;
}

/** The trigger that runs these steps at a moment, if any of them has something to do then. */
export function triggerAt(table: TableModel, moment: Moment, steps: Steps[]): DbObject[] {
  const code = (stamping: boolean): string =>
    lines(...steps.filter((step) => step.stamping === stamping).map(({ at }) => at(moment)));
  const stamping = code(true);
  const body = lines(code(false), stamping && indent(ifThen(`NOT (${mysql.stampsOff})`, stamping)));
  if (!body) return [];
  const head = `${moment.timing} ${moment.event}`.toUpperCase();
  const definition = `${head} ON ${qualify(mysql, table.schema, table.table)} FOR EACH ROW\n${LABEL}\n${body}\nEND`;
  return [textTrigger(mysql, table, `${moment.timing}_${moment.event}`, definition)];
}

/** Statements as a script for the `mysql` shell, which would end a trigger at its first semicolon. */
export function script(statements: string[]): string {
  return statements
    .map((statement) =>
      statement.startsWith('CREATE TRIGGER') ? `DELIMITER ;;\n${statement};\nDELIMITER ;` : statement,
    )
    .join('\n\n');
}

/** Whether two are the same as values and as bytes: a collation finds "a" equal to "A", and the bytes of a FLOAT are rounded. */
export function isSame(one: string, other: string): string {
  return `${one} <=> ${other} AND CAST(${one} AS BINARY) <=> CAST(${other} AS BINARY)`;
}

/** Whether a table has a `stamps_row` that meets a condition. MariaDB fires `AFTER UPDATE` also for a row that `IGNORE` skipped. */
export function hasRow({ schema, table }: TableModel, condition: string): string {
  return `EXISTS (SELECT 1 FROM ${qualify(mysql, schema, table)} AS stamps_row WHERE ${condition} LOCK IN SHARE MODE)`;
}

/** Whether any of the columns changed. */
export function anyChanged(columns: ColumnModel[]): string {
  const same = quoteColumns(mysql, ...columns).map((column) => isSame(`NEW.${column}`, `OLD.${column}`));
  return `NOT (\n${indent(same.join('\nAND '))}\n)`;
}

/** A table's foreign keys. */
export function foreignKeysOf({ source }: TableModel): ForeignKey[] {
  return getTableConfig(source as MySqlTable).foreignKeys.map(readForeignKey);
}
