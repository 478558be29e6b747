import { is, SQL, sql } from 'drizzle-orm';
import { someColumn } from '../model/column-rule.js';
import { columnName } from '../model/drizzle-internals.js';
import type { TableModel } from '../model/table.js';
import type { TriggerDeclaration, TriggerEvent, TriggerScope, TriggerSql } from '../model/trigger.js';
import { StampsError, show } from '../time/errors.js';
import { quoteName } from './quote.js';
import { renderSql } from './render.js';
import { EVENTS, type TriggerSpec } from './trigger-object.js';

const EVENTS_WITH: Record<'NEW' | 'OLD', TriggerEvent[]> = { NEW: ['insert', 'update'], OLD: ['update', 'delete'] };

/** A user's own trigger, refused now if the server would refuse it or run it on nulls. */
export function customTrigger(table: TableModel, declared: TriggerDeclaration): TriggerSpec {
  refuseImpossible(declared);
  const { name, timing, events, forEach = 'row', when, updateOf, transitionTables } = declared;
  const body = render(table, declared, 'body', declared.body);
  const goOn = timing === 'before' && forEach === 'row' ? rowToReturn(events) : 'NULL';
  return {
    purpose: `custom_${name}`,
    timing: timing === 'before' ? 'BEFORE' : 'AFTER',
    events: EVENTS.filter((event) => events.some((given) => given.toUpperCase() === event)),
    updateOf: updateOf?.map(
      (column) =>
        table.columns.find(({ source }) => source === column)?.name ??
        refuse(`updateOf names ${show(column.name)}, a column of another table. Use this table's columns.`),
    ),
    forEach: forEach === 'row' ? 'ROW' : 'STATEMENT',
    when: when && render(table, declared, 'when', when),
    transitionTables,
    // Later lines are not indented: one of them may be the middle of a string.
    code: `BEGIN\n  ${body}${body.endsWith(';') ? '' : ';'}\n  RETURN ${goOn};\nEND`,
  };
}

function rowToReturn(events: readonly TriggerEvent[]): string {
  return events.includes('delete') ? "CASE WHEN TG_OP = 'DELETE' THEN OLD ELSE NEW END" : 'NEW';
}

function refuseImpossible({
  timing,
  events,
  forEach = 'row',
  updateOf,
  transitionTables = {},
}: TriggerDeclaration): void {
  if (updateOf && !events.includes('update')) refuse('updateOf needs the event "update". Add it, or remove updateOf.');
  if (events.includes('truncate') && forEach === 'row') refuse(`"truncate" has no rows. Pass forEach: 'statement'.`);
  for (const row of ['OLD', 'NEW'] as const) {
    if (!transitionTables[row === 'OLD' ? 'old' : 'new']) continue;
    if (timing !== 'after' || events.length > 1 || updateOf) {
      refuse(`transitionTables need timing: 'after', one event and no updateOf. Declare one trigger per event.`);
    }
    if (!events.every((event) => EVENTS_WITH[row].includes(event))) {
      refuse(`${show(events[0])} has no ${row.toLowerCase()} rows. Remove that name from transitionTables.`);
    }
  }
}

function render(table: TableModel, declared: TriggerDeclaration, part: 'when' | 'body', code: TriggerSql): string {
  const rowOf = (row: 'NEW' | 'OLD'): Record<string, SQL> => {
    const hasRow = (event: TriggerEvent): boolean => EVENTS_WITH[row].includes(event);
    // A body can branch on TG_OP. A WHEN clause must make sense for every event.
    const exists = part === 'when' ? declared.events.every(hasRow) : declared.events.some(hasRow);
    const get = (_: object, key: string): SQL => {
      if (declared.forEach === 'statement') refuse(`a statement trigger has no ${row} row. Use transitionTables.`);
      if (!exists) refuse(`${part} uses ${row}, which only ${show(EVENTS_WITH[row])} have. Change the events.`);
      const column = table.columns.find((candidate) => candidate.key === key);
      return sql.raw(
        `${row}.${quoteName(column?.name ?? refuse(`${row}.${key} is not a column. Use the key of one.`))}`,
      );
    };
    return new Proxy({}, { get });
  };
  const scope: TriggerScope = {
    NEW: rowOf('NEW'),
    OLD: rowOf('OLD'),
    name: (column) =>
      someColumn.accepts(column)
        ? sql.raw(quoteName(columnName(column, table.renderer)))
        : refuse(`name() was given ${show(column)}. Pass a column.`),
  };
  const written: unknown = typeof code === 'function' ? code(scope) : code;
  if (!is(written, SQL)) return refuse(`${part} gave ${show(written)}. Return an sql\`…\` template.`);
  return renderSql(written, table.renderer) || refuse(`${part} is empty. Write some SQL, or remove it.`);
}

function refuse(problem: string): never {
  throw new StampsError('INVALID_DECLARATION', problem);
}
