import { auditBuilders } from '../model/audit-columns.js';
import type { AuditOptions, AuditRole } from '../model/audit-options.js';
import type {
  ActorTypeFor,
  Exactly,
  Filled,
  KeyFor,
  MaintainedParam,
  NameFor,
  RolesFor,
} from '../model/audit-types.js';
import type { Temporal } from '../time/temporal.js';
import type { PlainBuilder, ValueBuilder } from './builder-types.js';
import { pg } from './kit.js';

type BuilderFor<Options, Role extends AuditRole, Name extends string = NameFor<Options, Role>> = {
  createdAt: Filled<ValueBuilder<Name, Temporal.Instant, string | MaintainedParam>>;
  updatedAt: Filled<ValueBuilder<Name, Temporal.Instant, string | MaintainedParam>>;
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
  return auditBuilders(pg, options);
}
