import { isPlainCopy } from '../../../features/history/recording.js';
import { ifThen, indent, lines } from '../../../model/code.js';
import { alterations, type Draft, type Edits } from '../../../model/draft.js';
import { indexOfPhrase } from '../../../sql/reader.js';
import type { Statement } from '../../../sql/statements.js';
import { changesValues } from '../../common/history/losses.js';
import { quoteName, quoteTable, quoteText } from '../helpers/quote.js';
import { doBlock, raise } from '../triggers/plpgsql.js';

/** A new type that suits every live row can still cut or round an old version. So each must survive the way there and back. */
export function guardRecordedValues(draft: Draft): Edits {
  const replace = new Map<Statement, string[]>();
  for (const { change, place } of alterations(draft, 'retypeColumn', isPlainCopy)) {
    if (change.type !== 'retypeColumn' || change.to === 'text') continue;
    const [table, column] = [quoteTable(change.table), quoteName(change.column)];
    const search = (via: string): string =>
      lines(
        `EXECUTE ${quoteText(`SELECT EXISTS (SELECT FROM ${table} WHERE to_jsonb(${column}) IS DISTINCT FROM to_jsonb(${column}::${change.to}${via}::`)}`,
        "  || former || '))' INTO changes;",
      );
    const guard = doBlock(
      [
        `former text := (SELECT format_type(atttypid, atttypmod) FROM pg_attribute\n  WHERE attrelid = ${quoteText(table)}::regclass AND attname = ${quoteText(change.column)}::name)`,
        'changes boolean',
      ],
      `LOCK TABLE ${table};`,
      attempt(attempt(search(''), 'cannot_coerce', search('::text')), 'data_exception', 'changes := true;'),
      ifThen('changes', raise(`${changesValues(place, change.to)}.`)),
    );
    // Drizzle 0.x names no cast, and only some are implied.
    const { text, tokens } = change.statement;
    const cast = indexOfPhrase(tokens, 'USING') < 0 ? ` USING ${column}::${change.to};` : ';';
    replace.set(change.statement, [guard, text.replace(/;?\s*$/, () => cast)]);
  }
  return { replace };
}

function attempt(code: string, condition: string, otherwise: string): string {
  return lines('BEGIN', indent(code), `EXCEPTION WHEN ${condition} THEN`, indent(otherwise), 'END;');
}
