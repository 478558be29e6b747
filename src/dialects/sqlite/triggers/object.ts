import { getTableName } from 'drizzle-orm';
import { getTableConfig, type SQLiteTable } from 'drizzle-orm/sqlite-core';
import type { Stamping } from '../../../features/audit/stamp-values.js';
import { type Line, lines, SIGNATURE } from '../../../model/code.js';
import { type ForeignKey, readForeignKey } from '../../../model/drizzle-internals.js';
import type { DbObject } from '../../../model/objects.js';
import type { TableModel } from '../../../model/table.js';
import { textTrigger } from '../../common/triggers.js';
import { sqlite } from '../helpers/engine.js';

/** A row trigger. */
export interface TriggerSpec {
  /** Unique on the table. */
  purpose: string;
  /** Its timing and event, such as `AFTER UPDATE`. */
  on: string;
  /** Conditions that must all hold. */
  when: Line[];
  body: string;
  /** Statements that fail where the trigger would do harm. */
  guards?: string[];
  /** The values that it gives its own row. One with a `when` of its own needs that too. */
  mends?: Stamping[];
}

/** Names a table's triggers and writes their SQL. */
export function triggerObjects(table: TableModel, specs: TriggerSpec[]): DbObject[] {
  // Dropping a parent can run ON DELETE actions on this table, so its triggers are lifted while that is rebuilt.
  const parents = [...new Set(foreignKeysOf(table).map(({ foreignTable }) => getTableName(foreignTable)))];
  return specs.map(({ purpose, on, when, body, guards = [] }) => {
    const condition = when.filter(Boolean).join('\n  AND ');
    const definition = lines(
      `${on} ON ${sqlite.quoteName(table.table)} FOR EACH ROW`,
      condition && `WHEN ${condition}`,
      'BEGIN',
      `  ${SIGNATURE}`,
      parents.length > 0 && `  -- The table references ${parents.map(sqlite.quoteName).join(', ')}.`,
      body,
      'END',
    );
    const { id, create } = textTrigger(sqlite, table, purpose, definition);
    return { id, create: [...guards, ...create], parents };
  });
}

/** A table's foreign keys. */
export function foreignKeysOf({ source }: TableModel): ForeignKey[] {
  return getTableConfig(source as SQLiteTable).foreignKeys.map(readForeignKey);
}
