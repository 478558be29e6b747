import type { PgTable } from 'drizzle-orm/pg-core';
import { declareTrigger, type TriggerOptions } from '../model/trigger.js';

/**
 * Declares a trigger of your own. Call it in a schema file, after its table; there is nothing to export.
 * It is generated, pushed and checked like the audit triggers.
 *
 * ```ts
 * trigger(users, 'lower_email', {
 *   timing: 'before',
 *   events: ['insert', 'update'],
 *   body: ({ NEW }) => sql`${NEW.email} := lower(${NEW.email});`,
 * });
 * // CREATE OR REPLACE TRIGGER "stamps_custom_lower_email" BEFORE INSERT OR UPDATE ON "users" FOR EACH ROW …
 * ```
 */
export function trigger<T extends PgTable>(table: T, name: string, options: TriggerOptions<T>): void {
  declareTrigger(table, name, options);
}
