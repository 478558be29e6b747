import { ifThen, indent, type Line, lines } from '../../../model/code.js';
import { quoteCode, quoteText } from '../helpers/quote.js';

/** A block with its variables, each written as `name type := value`. */
export function block(variables: Line[], ...statements: Line[]): string {
  const declared = lines(...variables.map((variable) => variable && `${variable};`));
  return lines(declared && `DECLARE\n${indent(declared)}`, 'BEGIN', indent(lines(...statements)), 'END');
}

/** A block as a statement of its own. */
export function doBlock(variables: Line[], ...statements: Line[]): string {
  return `DO ${quoteCode(block(variables, ...statements))};`;
}

/** Whether any of the quoted columns differs between `NEW` and `OLD`. */
export function anyChanged(columns: string[]): string {
  const of = (row: string): string => `(${columns.map((column) => `${row}.${column}`).join(', ')})`;
  return `${of('NEW')} IS DISTINCT FROM ${of('OLD')}`;
}

/**
 * Runs statements when a foreign key's action is what updates the row. The depth alone would also take in other
 * triggers' updates, so the calling statement is looked at: only the server's own spells out `OPERATOR(…)`.
 * The function must declare {@link CALLER}.
 */
export function ifForeignKeyAction(condition: string, ...statements: Line[]): string {
  return ifThen(
    `pg_trigger_depth() > 1 AND ${condition}`,
    'GET DIAGNOSTICS caller = PG_CONTEXT;',
    ifThen(
      "split_part(caller, chr(10), 2) ~ 'UPDATE .* OPERATOR[(]'",
      "-- A foreign key's action, which is no edit.",
      ...statements,
    ),
  );
}

/** The variable that {@link ifForeignKeyAction} needs. */
export const CALLER = 'caller text';

/** Stops with a message, and with the code of a condition if one is named. */
export function raise(message: string, condition = ''): string {
  return `RAISE ${condition && `${condition} `}USING MESSAGE = ${quoteText(message)};`;
}

/** Runs a statement, and puts a message in place of the server's for one kind of error. */
export function orRaise(statement: string, condition: string, message: string): string {
  return lines('BEGIN', indent(statement), `EXCEPTION WHEN ${condition} THEN`, indent(raise(message)), 'END;');
}

/** SQL for something that `pg_class` says of a table, which is given as SQL names it. */
export function classOf(table: string, what: string): string {
  return `(SELECT ${what} FROM pg_class WHERE oid = ${quoteText(table)}::regclass)`;
}
