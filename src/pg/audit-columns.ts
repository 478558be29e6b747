import { sql } from 'drizzle-orm';
import {
  type AuditOptions,
  type AuditRole,
  type AuditSettings,
  auditSettings,
  type Exactly,
  type KeyFor,
  type NameFor,
} from '../model/audit-options.js';
import { declareOnColumn } from '../model/declarations.js';
import { hookWithColumn } from '../model/drizzle-internals.js';
import { clockSql, STAMPS_OFF } from './clock.js';
import { instantColumn, type UtcTimestampBuilder } from './utc-timestamp.js';

type Filled<Builder> = Builder & { _: { notNull: true; hasDefault: true } };

/** The column builders that {@link auditColumns} gives for `Options`. */
export type AuditColumns<Options extends AuditOptions = Record<never, never>> = {
  [Role in AuditRole as KeyFor<Options, Role>]: Filled<UtcTimestampBuilder<NameFor<Options, Role>>>;
};

/**
 * `createdAt` and `updatedAt`, kept right by the database for every writer. Spread it into a table.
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
  const builders = settings.columns.map(({ role, key, name }) => [
    key,
    declareOnColumn(stampColumn(role, name, settings), { audit: { role, settings } }),
  ]);
  return Object.fromEntries(builders);
}

function stampColumn(role: AuditRole, name: string, { clock, instant }: AuditSettings): object {
  const now = sql.raw(clockSql(clock, instant));
  const builder = instantColumn(name, instant).notNull().default(now);
  if (role === 'createdAt') return builder;
  // With stamping off, the hook assigns the column to itself, so that its value never counts as given.
  return builder.$onUpdate(
    hookWithColumn((column) => sql`CASE WHEN ${sql.raw(STAMPS_OFF)} THEN ${column} ELSE ${now} END`),
  );
}
