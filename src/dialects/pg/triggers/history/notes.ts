// The notes say since when each history is whole, and what was removed from it. The shape is stored: see docs/architecture.md.
import type { Recorder } from '../../../../features/history/recorder.js';
import { ifThen, lines } from '../../../../model/code.js';
import { NOTES } from '../../../../model/names.js';
import { quoteIn, quoteText } from '../../helpers/quote.js';
import type { TriggerSpec } from '../object.js';
import { block, doBlock } from '../plpgsql.js';
import { inOwnSchema, reaching } from '../reach.js';

/** How many of the newest transactions that have lost a version are remembered. */
export const REMEMBERED = 100;

/** Anyone may read the notes. Whoever may delete from a history may write its note, so no grant names this table. */
export function createNotes(schema: string | undefined): string {
  const notes = quoteIn(schema, NOTES);
  const home = `(SELECT relnamespace::regnamespace FROM pg_class WHERE oid = ${quoteText(notes)}::regclass)`;
  const table = `to_regclass(${home} || '.' || quote_ident(history))`;
  const mayWrite = `has_table_privilege(${table}, 'DELETE')\n    AND NOT row_security_active(${table})`;
  const wanted = `(${schema === undefined ? 'current_schema()' : `${quoteText(schema)}::name`}, '${NOTES}')`;
  return doBlock(
    [],
    ifThen(
      `NOT EXISTS (SELECT FROM pg_tables WHERE (schemaname, tablename) = ${wanted})`,
      `CREATE TABLE ${notes} (history text, began_at timestamptz, pruned_before timestamptz,`,
      '  removals bigint NOT NULL DEFAULT 0, removed_id bigint, removed_transactions bigint[], PRIMARY KEY (history, began_at));',
      `ALTER TABLE ${notes} ENABLE ROW LEVEL SECURITY;`,
      `CREATE POLICY stamps_read ON ${notes} FOR SELECT USING (true);`,
      `CREATE POLICY stamps_write ON ${notes}\n  USING ((${mayWrite}) IS NOT FALSE)\n  WITH CHECK (${mayWrite});`,
      `GRANT SELECT, INSERT, UPDATE, DELETE ON ${notes} TO PUBLIC;`,
    ),
  );
}

/** They may be another application's, which drops them in its turn. */
export function dropEmptyNotes(schema: string | undefined): string[] {
  const notes = quoteIn(schema, NOTES);
  const isOwn = `(SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = ${quoteText(notes)}::regclass)`;
  return [doBlock([], ifThen(`${isOwn}\n  AND NOT EXISTS (SELECT FROM ${notes})`, `DROP TABLE ${notes};`))];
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
      code: note(names.history, ' pruned_before = clock_timestamp(),'),
    },
  ];
}
