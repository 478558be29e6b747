import { getTableConfig, type PgTable } from 'drizzle-orm/pg-core';
import { lines, SIGNATURE } from '../../../model/code.js';
import { type ForeignKey, readForeignKey } from '../../../model/drizzle-internals.js';
import { objectName } from '../../../model/fingerprint.js';
import type { DbObject, ObjectId, PlacedObject } from '../../../model/objects.js';
import type { TableRef } from '../../../model/place.js';
import type { TableModel } from '../../../model/table.js';
import { quoteCode, quoteIn, quoteName, quoteTable, quoteText } from '../helpers/quote.js';
import { COUNTER_TRIGGER, NOTE_VERSION_1 } from './counter/version-1.js';
import { triggerName } from './names.js';

/** What a trigger can fire on. */
export const EVENTS = ['INSERT', 'UPDATE', 'DELETE', 'TRUNCATE'] as const;

/** Those of them that have rows. */
export const ROW_EVENTS = ['INSERT', 'UPDATE', 'DELETE'] as const;

/** What our statement triggers call their rows. Names in a statement hide tables, hence the prefix. */
export const TRANSITIONS = {
  INSERT: { new: 'stamps_new' },
  UPDATE: { old: 'stamps_old', new: 'stamps_new' },
  DELETE: { old: 'stamps_old' },
} as const;

/** A trigger and the PL/pgSQL that it runs. */
export interface TriggerSpec {
  /** Unique on the table. Triggers fire in the alphabetical order of their purposes. */
  purpose: string;
  timing: 'BEFORE' | 'AFTER';
  events: (typeof EVENTS)[number][];
  updateOf?: string[] | undefined;
  transitionTables?: { old?: string; new?: string } | undefined;
  forEach: 'ROW' | 'STATEMENT';
  when?: string | undefined;
  /** A whole block, from `DECLARE` or `BEGIN` to `END`. */
  code: string;
  /** Runs the function with its owner's rights and these `name=value` settings. One must be a safe search path. */
  asOwner?: string[];
  /** A table that the function finds by its search path. */
  reaches?: TableRef | undefined;
  /** What fits the function to one database, before the trigger exists. It is given the function as `name()`. */
  prepare?: ((call: string) => string) | undefined;
}

/** A trigger with its function, as one object. */
export interface TriggerObject extends DbObject {
  id: ObjectId & { function: string };
  spec: TriggerSpec;
  /** Those of its statements that must also run when it is switched on again. */
  prepare: string[];
}

/** Names a trigger and writes its SQL. `OR REPLACE` lets a migration follow a `push`, or another branch's twin. */
export function triggerObject({ schema, table }: TableRef, spec: TriggerSpec): TriggerObject {
  const name = triggerName(spec.purpose);
  const id = { kind: 'trigger', schema, table, name, function: objectName(table, spec.purpose) } as const;
  const call = `${quoteIn(schema, id.function)}()`;
  const createFunction = lines(
    `CREATE OR REPLACE FUNCTION ${call} RETURNS trigger`,
    spec.asOwner && `SECURITY DEFINER ${spec.asOwner.map(setClause).join(' ')}`,
    `LANGUAGE plpgsql AS ${quoteCode(functionSource(spec))};`,
  );
  // Otherwise anyone could attach it to a table of their own.
  const revoke = spec.asOwner ? [`REVOKE EXECUTE ON FUNCTION ${call} FROM PUBLIC;`] : [];
  const events = spec.events.map((event) =>
    event === 'UPDATE' && spec.updateOf ? `UPDATE OF ${spec.updateOf.map(quoteName).join(', ')}` : event,
  );
  const createTrigger = lines(
    `CREATE OR REPLACE TRIGGER ${quoteName(name)}`,
    `${spec.timing} ${events.join(' OR ')} ON ${quoteTable(id)}${referencing(spec)} FOR EACH ${spec.forEach}`,
    spec.when && `WHEN (${spec.when})`,
    `EXECUTE FUNCTION ${call};`,
  );
  const prepare = spec.prepare ? [spec.prepare(call)] : [];
  return { id, spec, create: [createFunction, ...revoke, ...prepare, createTrigger], prepare };
}

/** The text of a trigger's function, as the server stores it. */
export function functionSource({ code }: TriggerSpec): string {
  return `${SIGNATURE}\n${code}`;
}

function setClause(setting: string): string {
  const [name, value = ''] = setting.split('=');
  return `SET ${name} = ${name === 'search_path' ? value : quoteText(value)}`;
}

function referencing({ transitionTables: { old, new: fresh } = {} }: TriggerSpec): string {
  const tables = [old && ` OLD TABLE AS ${quoteName(old)}`, fresh && ` NEW TABLE AS ${quoteName(fresh)}`].join('');
  return tables && ` REFERENCING${tables}`;
}

/** There is no `CASCADE`: if a handwritten trigger runs our function, that must stop the migration. */
export function dropTrigger({ id, table, home, version }: PlacedObject): string[] {
  // A handwritten rename may have stood under a condition, so the trigger can be in either place.
  const places = new Set([table, id].map(quoteTable));
  return [
    ...(version === 1 && id.name.startsWith(COUNTER_TRIGGER) ? [NOTE_VERSION_1] : []),
    ...[...places].map((place) => `DROP TRIGGER IF EXISTS ${quoteName(id.name)} ON ${place};`),
    ...(id.function ? [`DROP FUNCTION IF EXISTS ${quoteIn(home, id.function)}();`] : []),
  ];
}

/** A table's foreign keys. */
export function foreignKeysOf({ source }: TableModel): ForeignKey[] {
  return getTableConfig(source as PgTable).foreignKeys.map(readForeignKey);
}
