// In MySQL and SQLite a trigger is one statement, fires on one event, and is named across the database.

import type { TriggerDeclaration } from '../../features/custom-trigger/declare.js';
import { refuseTrigger } from '../../features/custom-trigger/write.js';
import { descriptionNote } from '../../features/described/described.js';
import { objectName } from '../../model/fingerprint.js';
import type { DbObject, PlacedObject } from '../../model/objects.js';
import { invalidDeclaration, type TableRef } from '../../model/place.js';
import type { Syntax } from '../../model/syntax.js';
import { qualify } from '../../model/syntax.js';
import type { TableModel } from '../../model/table.js';

/** What a row trigger can fire on. */
export const ROW_EVENTS = ['insert', 'update', 'delete'] as const;

/** The rows that a trigger sees on each event. */
export const ROWS_OF = { insert: ['NEW'], update: ['OLD', 'NEW'], delete: ['OLD'] } as const;

/** One of {@link ROW_EVENTS}. */
export type RowEvent = (typeof ROW_EVENTS)[number];

/** The trigger of `table` for `purpose`. `definition` is all that follows its name. */
export function textTrigger(
  syntax: Syntax,
  { schema, table }: TableRef,
  purpose: string,
  definition: string,
): DbObject {
  const id = { kind: 'trigger', schema, table, name: objectName(table, purpose) } as const;
  // Neither has OR REPLACE, and a migration must be able to follow a push, or another branch's twin.
  return {
    id,
    create: [dropTextTrigger(syntax, id), `CREATE TRIGGER ${qualify(syntax, schema, id.name)}\n${definition};`],
  };
}

/** Drops a trigger by its name, wherever its table has gone. */
export function dropTextTrigger(syntax: Syntax, { schema, name }: Pick<PlacedObject['id'], 'schema' | 'name'>): string {
  return `DROP TRIGGER IF EXISTS ${qualify(syntax, schema, name)};`;
}

/** Refuses a description, in a database that cannot keep one. */
export function refuseDescriptions(table: TableModel, reason: string): void {
  const column = table.columns.find(({ source }) => descriptionNote.of(source)?.description);
  if (column) throw invalidDeclaration(table, `${column.key} has a description, but ${reason}. Keep only its label.`);
}

/** Refuses all that needs a statement trigger, in a database that has none. */
export function refuseStatementLevel(
  database: string,
  { forEach, events, transitionTables }: TriggerDeclaration,
): void {
  if (forEach === 'statement' || events.includes('truncate') || transitionTables) {
    refuseTrigger(`${database} has only row triggers. Remove forEach, transitionTables and "truncate".`);
  }
}

/** Refuses a feature that must name a table which a trigger could not tell from its own row. */
export function refuseRowName(table: TableModel, feature = 'soft delete'): void {
  if (!/^(new|old)$/i.test(table.table)) return;
  throw invalidDeclaration(
    table,
    `in a trigger this name means the written row, so ${feature} cannot reach the table. Rename it.`,
  );
}
