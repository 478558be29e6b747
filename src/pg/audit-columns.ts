import { type Column, type SQL, sql } from 'drizzle-orm';
import { bigint, integer, type PgColumn, text, uuid } from 'drizzle-orm/pg-core';
import type { ActorSettings } from '../model/actor-options.js';
import { type AuditOptions, type AuditRole, type AuditSettings, auditSettings } from '../model/audit-options.js';
import type {
  ActorTypeFor,
  Exactly,
  Filled,
  KeyFor,
  MaintainedParam,
  NameFor,
  RolesFor,
} from '../model/audit-types.js';
import { declareOnColumn } from '../model/declarations.js';
import { hookWithColumn } from '../model/drizzle-internals.js';
import type { Temporal } from '../time/temporal.js';
import type { PlainBuilder } from './builder-types.js';
import { clockSql } from './clock.js';
import { actorSql, STAMPS_OFF } from './stamp-values.js';
import type { TextColumnBuilder } from './text-column.js';
import { instantColumn } from './utc-timestamp.js';

type BuilderFor<Options, Role extends AuditRole, Name extends string = NameFor<Options, Role>> = {
  createdAt: Filled<TextColumnBuilder<Name, Temporal.Instant, string | MaintainedParam>>;
  updatedAt: Filled<TextColumnBuilder<Name, Temporal.Instant, string | MaintainedParam>>;
  createdBy: PlainBuilder<ActorTypeFor<Options>, Name>;
  updatedBy: PlainBuilder<ActorTypeFor<Options>, Name>;
  version: Filled<PlainBuilder<'integer', Name>>;
}[Role];

/** The column builders that {@link auditColumns} gives for `Options`. */
export type AuditColumns<Options = Record<never, never>> = {
  [Role in RolesFor<Options> as KeyFor<Options, Role>]: BuilderFor<Options, Role>;
};

/**
 * `createdAt` and `updatedAt`, kept right by the database for every writer. Spread it into a table.
 * Options add the actor and a version.
 *
 * ```ts
 * const posts = pgTable('posts', { title: text(), ...auditColumns() });
 * // "created_at" timestamp with time zone DEFAULT now() NOT NULL,
 * // "updated_at" timestamp with time zone DEFAULT now() NOT NULL, and a BEFORE UPDATE trigger
 * ```
 */
export function auditColumns<const Options extends AuditOptions = Record<never, never>>(
  options?: Exactly<Options, AuditOptions>,
): AuditColumns<Options> {
  const settings = auditSettings(options ?? {});
  const builders = settings.columns.map(({ role, key, name }) => {
    const { builder, next } = auditColumn(role, name, settings);
    // A hook cannot tell whether anything changes. With stamping off, it assigns the column to itself.
    if (next && !settings.skipUnchanged) builder.$onUpdate(hookWithColumn((column) => unlessOff(next(column), column)));
    return [key, declareOnColumn(builder, { audit: { role, settings } })];
  });
  return Object.fromEntries(builders);
}

interface AuditColumn {
  builder: { $onUpdate(hook: () => SQL): unknown };
  /** What an update through Drizzle sets it to. */
  next: ((column: Column) => SQL) | false;
}

function auditColumn(role: AuditRole, name: string, { clock, instant, actor }: AuditSettings): AuditColumn {
  if (role === 'version') return { builder: integer(name).notNull().default(1), next: (column) => sql`${column} + 1` };
  if (actor && (role === 'createdBy' || role === 'updatedBy')) {
    const who = sql.raw(actorSql(actor));
    const builder = actorColumn(name, actor).$defaultFn(() => unlessOff(who, sql`NULL`));
    return { builder, next: role === 'updatedBy' && (() => who) };
  }
  const now = sql.raw(clockSql(clock, instant));
  return { builder: instantColumn(name, instant).notNull().default(now), next: role === 'updatedAt' && (() => now) };
}

function actorColumn(
  name: string,
  { type, references, onDelete }: ActorSettings,
): { $defaultFn(value: () => SQL): AuditColumn['builder'] } {
  const builder = {
    text: text(name),
    uuid: uuid(name),
    integer: integer(name),
    bigint: bigint(name, { mode: 'bigint' }),
  }[type];
  if (references) builder.references(references as () => PgColumn, { onDelete, onUpdate: 'cascade' });
  return builder;
}

function unlessOff(value: SQL, whenOff: SQL | Column): SQL {
  return sql`CASE WHEN ${sql.raw(STAMPS_OFF)} THEN ${whenOff} ELSE ${value} END`;
}
