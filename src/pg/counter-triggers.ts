import { ifThen } from '../model/code.js';
import { groupColumns } from '../model/counter.js';
import type { ColumnModel, TableModel } from '../model/table.js';
import { CREATE_STORE, catchUp, counterKey, STORE, scopeOf } from './counter-store.js';
import { block, CALLER, ifForeignKeyAction } from './plpgsql.js';
import { quoteName } from './quote.js';
import type { TriggerSpec } from './trigger-object.js';

/** One trigger for each counter. They run as the owner, so writers need no rights on the store. */
export function counterTriggers(table: TableModel): TriggerSpec[] {
  return table.columns
    .filter(({ counter }) => counter)
    .map((counter) => {
      const group = groupColumns(table, counter);
      return {
        // After on_insert in the alphabet, so that a counter can be within createdBy.
        purpose: `scoped_${counter.name}`,
        timing: 'BEFORE',
        events: ['INSERT', 'UPDATE'],
        updateOf: [...new Set([...group, counter].map(({ name }) => name))],
        forEach: 'ROW',
        // The store starts out tiny, and a scan planned then would crawl through a bulk insert.
        asOwner: ['TimeZone=UTC', 'enable_seqscan=off', 'enable_bitmapscan=off'],
        code: counterCode(table, counter, group),
        store: { create: CREATE_STORE, catchUp: catchUp(table, counter, group) },
      };
    });
}

function counterCode(table: TableModel, counter: ColumnModel, group: ColumnModel[]): string {
  const key = counterKey(table, counter).join(', ');
  const [number, oldNumber] = ['NEW', 'OLD'].map((row) => `${row}.${quoteName(counter.name)}`);
  const inScope = (scope: string): string => `(counted, counter, scope) = (${key}, ${scope})`;
  const highestIn = (scope: string): string =>
    `COALESCE((SELECT highest FROM ${STORE} WHERE ${inScope(scope)} ORDER BY highest DESC LIMIT 1), 0)`;
  // WHERE false locks the row without writing it. Under REPEATABLE READ it also fails if the group is newer than us.
  const lock = (scope: string): string =>
    `INSERT INTO ${STORE} VALUES (${key}, ${scope}, 0)\n  ON CONFLICT (counted, counter, scope, highest) DO UPDATE SET highest = 0 WHERE false;`;

  return block(
    [`new_scope text[] := ${scopeOf('NEW', group)}`, 'old_scope text[]', 'previous integer', 'carried integer', CALLER],
    ifThen(
      "TG_OP = 'UPDATE'",
      `old_scope := ${scopeOf('OLD', group)};`,
      ifThen(
        `${number} = ${oldNumber}`,
        ifThen('new_scope = old_scope', 'RETURN NEW;'),
        ifForeignKeyAction('new_scope <> old_scope', `carried := ${highestIn('old_scope')};`),
        '-- A row that joins another group takes its next number.',
        ifThen('carried IS NULL', `${number} := NULL;`),
      ),
    ),
    ifThen(`${number} <= 0`, 'RETURN NEW;'),
    counter.counter?.lock === 'table' && lock("'{}'"),
    lock('new_scope'),
    `previous := ${highestIn('new_scope')};`,
    `${number} := COALESCE(${number}, previous + 1);`,
    ifThen(
      `GREATEST(${number}, carried) > previous`,
      `DELETE FROM ${STORE} WHERE ${inScope('new_scope')} AND highest = NULLIF(previous, 0);`,
      `INSERT INTO ${STORE} VALUES (${key}, new_scope, GREATEST(${number}, carried));`,
    ),
    'RETURN NEW;',
  );
}
