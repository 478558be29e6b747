import { getTableName } from 'drizzle-orm';
import { frozenColumns, stampings } from '../../../features/audit/stamp-values.js';
import { indent, type Line, lines } from '../../../model/code.js';
import { columnName } from '../../../model/drizzle-internals.js';
import type { Hazard } from '../../../model/hazard.js';
import { quoteColumns } from '../../../model/syntax.js';
import type { AuditModel, TableModel } from '../../../model/table.js';
import { now, sqlite } from '../helpers/engine.js';
import { misdeclaredFormat } from '../migrate/hazards.js';
import { mend } from './mend.js';
import { failWith, guardIndexes } from './neighbours.js';
import type { TriggerSpec } from './object.js';
import { marked, notMarked } from './own-tables.js';

/** The default of a stamp that was added to an existing table, where SQLite allows only a constant. */
export const UNSTAMPED = "''";

/** A trigger cannot change `NEW`, so a row that is not right yet is updated again. Drizzle's hooks make that rare. */
export function auditTriggers(table: TableModel): TriggerSpec[] {
  const { audit } = table;
  if (!audit?.settings.triggers) return [];
  const specs = [...onInsert(table, audit), ...onUpdate(table, audit), ...onFrozenUpdate(table, audit)];
  const guards = stampingGuards(table);
  return specs.map((spec) => ({ ...spec, body: indent(spec.body), guards }));
}

/** What stops a migration in which a trigger that writes a table's stamps would do harm. */
export function stampingGuards(table: TableModel): string[] {
  const formats = table.columns.flatMap((column) => misdeclaredFormat(table, column, table.table, column.name));
  const stop = ({ query, message }: Hazard): string =>
    failWith('problem', `(SELECT ${sqlite.quoteText(message)} AS problem FROM (${query}) GROUP BY 1)`);
  return [guardIndexes(table), ...formats.map(stop)];
}

/** Stamps and actors are filled apart, so that a handwritten `UPDATE OF created_at` hears only of a real change. */
function onInsert(table: TableModel, audit: AuditModel): TriggerSpec[] {
  const { actor, instant, adopted } = audit.settings;
  const stamps = quoteColumns(sqlite, audit.createdAt, audit.updatedAt);
  const actors = quoteColumns(sqlite, audit.createdBy, audit.updatedBy);
  const who = actor && sqlite.actorSql(actor);
  const noStamp = stamps.map((column) => `NEW.${column} = ${UNSTAMPED}`).join(' OR ');
  const noActor =
    who && `(${actors.map((column) => `NEW.${column} IS NULL`).join(' OR ')}) AND NOT ${sqlite.stampsOff}`;
  if (adopted || !(noStamp || noActor)) return [];

  const fillStamps = stamps.map((column) => ({
    column,
    value: `iif(NEW.${column} = ${UNSTAMPED}, ${now(instant)}, NEW.${column})`,
  }));
  const fillActors = actors.map((column) => ({ column, value: `COALESCE(NEW.${column}, ${who})` }));
  const fill = lines(
    noStamp && mend(table, fillStamps, noStamp),
    noActor && mend(table, fillActors, `${noActor} AND ${who} IS NOT NULL`),
  );
  const body = lines(
    requireActor(table, `COALESCE(NEW.${actors.at(-1)}, ${who}) IS NULL AND NOT ${sqlite.stampsOff}`),
    marked('mending', table, fill),
  );
  const when = [[noStamp, noActor].filter(Boolean).join(' OR ')];
  const mends = [...fillStamps, ...(noActor ? fillActors.map((fill) => ({ ...fill, when: noActor })) : [])];
  return [{ purpose: 'on_insert', on: 'AFTER INSERT', when, body, mends }];
}

function onUpdate(table: TableModel, audit: AuditModel): TriggerSpec[] {
  const { actor } = audit.settings;
  const stamps = stampings(sqlite, audit);
  const noActor = actor?.required && `${sqlite.actorSql(actor)} IS NULL`;
  const wrong = stamps.map(({ column, value, when }) => `${when ? `${when} AND ` : ''}NEW.${column} IS NOT ${value}`);
  if (stamps.length === 0 && !noActor) return [];

  // A lone stamp that is right ends any recursion, so the costly mark is needed only if another trigger of ours listens.
  const isAlone = stamps.length === 1 && audit.updatedAt && table.declarations.every(({ type }) => type === 'adoption');
  const values = stamps.map(({ column, value, when }) => ({
    column,
    value: when && !isAlone ? `iif(${when}, ${value}, NEW.${column})` : value,
  }));
  const update = stamps.length > 0 && mend(table, values);
  return [
    {
      purpose: 'on_update',
      on: 'AFTER UPDATE',
      when: [`(${[...wrong, noActor].filter(Boolean).join('\n    OR ')})`, ...isEdit(table)],
      body: lines(
        noActor && requireActor(table, noActor),
        update && (isAlone ? update : marked('mending', table, update)),
      ),
      mends: values,
    },
  ];
}

/** Only a statement that assigns these columns pays for this one. */
function onFrozenUpdate(table: TableModel, audit: AuditModel): TriggerSpec[] {
  const frozen = frozenColumns(sqlite, audit);
  if (frozen.length === 0) return [];
  const mends = frozen.map((column) => ({ column, value: `OLD.${column}` }));
  return [
    {
      purpose: 'keep_created',
      on: `AFTER UPDATE OF ${frozen.join(', ')}`,
      when: [`(${frozen.map((column) => `NEW.${column} IS NOT OLD.${column}`).join(' OR ')})`, ...isEdit(table)],
      body: marked('mending', table, mend(table, mends)),
      mends,
    },
  ];
}

function isEdit(table: TableModel): Line[] {
  return [notMarked(table, 'mending'), `NOT ${sqlite.stampsOff}`, notForeignKeyAction(table)];
}

function requireActor({ table, audit }: TableModel, missing: string): Line {
  const message = sqlite.quoteText(`${table}: this write needs an actor`);
  return audit?.settings.actor?.required && `SELECT RAISE(ABORT, ${message}) WHERE ${missing};`;
}

/** A foreign key's action runs just after the key that it followed has gone. It is no edit, and must not be undone. */
export function notForeignKeyAction({ audit, renderer }: TableModel): Line {
  const key = audit?.settings.actor?.references?.();
  if (!key) return undefined;
  const target = `${sqlite.quoteName(getTableName(key.table))} AS actor WHERE actor.${sqlite.quoteName(columnName(key, renderer))}`;
  const followed = quoteColumns(sqlite, audit?.createdBy, audit?.updatedBy, audit?.deletedBy).map(
    (column) =>
      `NEW.${column} IS NOT OLD.${column} AND OLD.${column} IS NOT NULL AND NOT EXISTS (SELECT 1 FROM ${target} = OLD.${column})`,
  );
  return `NOT (${followed.join('\n    OR ')})`;
}
