// The notes say since when each history is whole, and what was removed from it. The shape is stored: see docs/architecture.md.
import type { Recorder } from '../../../../features/history/recorder.js';
import { ifThen, lines } from '../../../../model/code.js';
import { NOTES } from '../../../../model/own-names.js';
import { REMEMBERED } from '../../helpers/feed/position.js';
import { quoteCode, quoteIn, quoteText } from '../../helpers/quote.js';
import type { TriggerSpec } from '../object.js';
import { block, classOf, doBlock } from '../plpgsql.js';
import { inOwnSchema, reaching } from '../reach.js';

/** The writer's transaction, as `history_transaction` holds it. */
export const TRANSACTION = 'pg_current_xact_id()::text::bigint';

const IS_OWN = "pg_has_role(relowner, 'USAGE')";

const GUARD = `${NOTES}_guard`;

/** Whoever may delete all of a history may write its note. A policy could say so too, but would fail a backup role's dump. */
const GUARD_CODE = block(
  [],
  ifThen(
    lines(
      'EXISTS (SELECT FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace',
      "  WHERE nspname = TG_TABLE_SCHEMA AND relname IN (OLD.history, NEW.history) AND NOT pg_has_role(relowner, 'USAGE')",
      "  AND (NOT has_table_privilege(pg_class.oid, 'DELETE') OR row_security_active(pg_class.oid)))",
      "  OR TG_OP <> 'DELETE' AND to_regclass(format('%I.%I', TG_TABLE_SCHEMA, NEW.history)) IS NULL",
    ),
    "RAISE insufficient_privilege USING MESSAGE = format('this role may not delete from %s. Grant it DELETE', COALESCE(NEW.history, OLD.history));",
  ),
  "RETURN CASE WHEN TG_OP = 'DELETE' THEN OLD ELSE NEW END;",
);

/** Anyone may read the notes, and a trigger says who may write them. So no grant has to name this table. */
export function createNotes(schema: string | undefined): string {
  const [notes, guard] = [quoteIn(schema, NOTES), quoteIn(schema, GUARD)];
  const wanted = `(${schema === undefined ? 'current_schema()' : `${quoteText(schema)}::name`}, '${NOTES}')`;
  return doBlock(
    [],
    ifThen(
      `NOT EXISTS (SELECT FROM pg_tables WHERE (schemaname, tablename) = ${wanted})`,
      `CREATE TABLE ${notes} (history text, began_at timestamptz, pruned_before timestamptz,`,
      '  removals bigint NOT NULL DEFAULT 0, removed_id bigint, removed_transactions bigint[]);',
      // No key, so that a dump of the data loads into a copy of its own database.
      `ALTER TABLE ${notes} REPLICA IDENTITY FULL;`,
      `CREATE OR REPLACE FUNCTION ${guard}() RETURNS trigger SET search_path = pg_catalog, pg_temp\nLANGUAGE plpgsql AS ${quoteCode(GUARD_CODE)};`,
      `CREATE TRIGGER guard BEFORE INSERT OR UPDATE OR DELETE ON ${notes} FOR EACH ROW EXECUTE FUNCTION ${guard}();`,
      `GRANT SELECT, INSERT, UPDATE, DELETE ON ${notes} TO PUBLIC;`,
    ),
  );
}

/** They may be another application's, which drops them in its turn. */
export function dropEmptyNotes(schema: string | undefined): string[] {
  const notes = quoteIn(schema, NOTES);
  const drops = [`DROP TABLE ${notes};`, `DROP FUNCTION ${quoteIn(schema, GUARD)}();`];
  return [doBlock([], ifThen(`${classOf(notes, IS_OWN)}\n  AND NOT EXISTS (SELECT FROM ${notes})`, ...drops))];
}

/** Where the tables have row-level security, some hosts raise an alarm over any that has none. */
export function secureNotes({ source, notes }: Recorder): string {
  return ifThen(
    `${classOf(source, 'relrowsecurity')}\n  AND ${classOf(notes, `${IS_OWN} AND NOT relrowsecurity`)}`,
    ...openPolicy(notes),
  );
}

/** Turns on row-level security that hides no note. */
export function openPolicy(notes: string): string[] {
  return [
    `ALTER TABLE ${notes} ENABLE ROW LEVEL SECURITY;`,
    `DROP POLICY IF EXISTS guarded_by_trigger ON ${notes};`,
    `CREATE POLICY guarded_by_trigger ON ${notes} USING (true);`,
  ];
}

/** The triggers of a history table. They note what goes, whoever removes it, so that no reader of the feed misses it unawares. */
export function removalTriggers({ recording: { history }, notes, noted, ...names }: Recorder): TriggerSpec[] {
  const note = (rows: string, more: string): string =>
    block(
      [],
      inOwnSchema(history, []),
      lines(
        `UPDATE ${notes} SET removals = removals + 1,${more}`,
        `  removed_id = GREATEST(removed_id, (SELECT max(history_id) FROM ${rows})),`,
        '  removed_transactions = ARRAY(SELECT id FROM (',
        `    SELECT unnest(removed_transactions) UNION SELECT history_transaction FROM ${rows}) AS removed (id)`,
        // A restore can bring ids that this server has not given out yet.
        '    WHERE id <= GREATEST(pg_snapshot_xmax(pg_current_snapshot()), pg_current_xact_id())::text::bigint',
        `    ORDER BY id DESC LIMIT ${REMEMBERED})`,
        `WHERE ${noted} AND EXISTS (SELECT FROM ${rows});`,
      ),
      'RETURN NULL;',
    );
  const common = { forEach: 'STATEMENT', ...reaching(history, []) } as const;
  return [
    {
      ...common,
      purpose: 'removal_on_delete',
      timing: 'AFTER',
      events: ['DELETE'],
      transitionTables: { old: 'stamps_old' },
      code: note('stamps_old', ''),
    },
    {
      ...common,
      purpose: 'removal_on_truncate',
      timing: 'BEFORE',
      events: ['TRUNCATE'],
      // The same statement can append the deletes of a truncated source, and take them too.
      code: note(
        `(SELECT history_id, history_transaction FROM ${names.history} UNION ALL SELECT 0, ${TRANSACTION}) AS taken`,
        ' pruned_before = clock_timestamp(),',
      ),
    },
  ];
}
