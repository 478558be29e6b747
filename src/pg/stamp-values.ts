// What a stamping writes. The trigger, touch() and touchParent() all take it from here.
import { PgDialect } from 'drizzle-orm/pg-core';
import type { ActorSettings } from '../model/actor-options.js';
import type { AuditModel } from '../model/table.js';
import { storedClockSql } from './clock.js';
import { quoteName } from './quote.js';
import { renderSql } from './render.js';

/** SQL that is true while stamping is switched off. */
export const STAMPS_OFF = "current_setting('stamps.off', true) = 'on'";

// A setting reads as '' once the transaction that set it has ended.
const GIVEN_ACTOR = "NULLIF(current_setting('stamps.actor', true), '')";

// In a foreign key's action or in touchParent(), current_user is the table's owner. This is the role that wrote.
const WRITING_ROLE = "COALESCE(NULLIF(current_setting('role'), 'none'), session_user)";
const CURRENT_USER = /'[^']*'|"[^"]*"|\b(current_user|current_role)\b/gi;

/** The current actor, or NULL. */
export function actorSql({ type, expression }: ActorSettings): string {
  const given = type === 'text' ? GIVEN_ACTOR : `${GIVEN_ACTOR}::${type}`;
  if (!expression) return given;
  const fallback = renderSql(expression, new PgDialect()).replace(CURRENT_USER, (text, role) =>
    role ? WRITING_ROLE : text,
  );
  return `COALESCE(${given}, (${fallback})::${type})`;
}

/** The quoted columns that a stamping sets, with their values. `row` names the row as it was. */
export function stampValues({ updatedAt, updatedBy, version, settings }: AuditModel, row: string): [string, string][] {
  const values: [string, string][] = [];
  if (updatedAt) {
    const column = quoteName(updatedAt.name);
    const now = storedClockSql(settings.clock, settings.instant);
    const wall = storedClockSql('wall', settings.instant);
    values.push([column, now === wall ? wall : `CASE WHEN ${row}.${column} > ${now} THEN ${wall} ELSE ${now} END`]);
  }
  if (updatedBy && settings.actor) values.push([quoteName(updatedBy.name), actorSql(settings.actor)]);
  if (version) values.push([quoteName(version.name), `${row}.${quoteName(version.name)} + 1`]);
  return values;
}

/** {@link stampValues} as the `SET` list of an update. */
export function stampAssignments(audit: AuditModel, row: string): string[] {
  return stampValues(audit, row).map(([column, value]) => `${column} = ${value}`);
}
