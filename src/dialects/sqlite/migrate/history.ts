import { isPlainCopy } from '../../../features/history/recording.js';
import { COPY_PREFIX } from '../../../model/changes.js';
import { alterations, type Draft, type Edits } from '../../../model/draft.js';
import { columnLabel } from '../../../model/hazard.js';
import type { Statement } from '../../../sql/statements.js';
import { changesValues } from '../../common/history/losses.js';
import { sqlite } from '../helpers/engine.js';
import { guard } from './hazards.js';
import { rebuildsIn } from './rebuilds.js';

const { quoteName } = sqlite;

/** A column's new type converts what is copied into it, as "007" to 7. So each version must survive the way back. */
export function guardRecordedValues(draft: Draft): Edits {
  const replace = new Map<Statement, string[]>();
  for (const { table, copy, columns } of rebuildsIn(draft)) {
    const both = `${quoteName(table.table)} AS original JOIN ${quoteName(COPY_PREFIX + table.table)} AS copy USING (history_id)`;
    const hazards = columns.flatMap(({ model, before }) => {
      const type = model.source.getSQLType();
      if (!before || before.type === type || !isPlainCopy(model, table)) return [];
      // The plus signs keep a comparison from converting.
      const [old, copied] = [`+original.${quoteName(before.name)}`, `+copy.${quoteName(model.name)}`];
      return {
        query: `SELECT 1 FROM ${both} WHERE ${copied} IS NOT ${old} AND +CAST(${copied} AS ${before.type}) IS NOT ${old}`,
        message: changesValues(columnLabel(table, model.name), type),
      };
    });
    if (hazards.length > 0) replace.set(copy, [copy.text, ...guard(hazards)]);
  }
  return { replace };
}

/** libSQL's `ALTER COLUMN` converts no value. Later writes would, and a key would then no longer find its versions. */
export function guardUnconvertedValues(draft: Draft): Edits {
  const replace = new Map<Statement, string[]>();
  for (const { change, table, column, place, before } of alterations(draft, 'retypeColumn', isPlainCopy)) {
    const [name, type] = [quoteName(change.column), column.source.getSQLType()];
    if (before?.type === type) continue;
    const hazard = {
      query: `SELECT 1 FROM ${quoteName(table.table)} WHERE +CAST(${name} AS ${type}) IS NOT +${name}`,
      message: `${place} holds a value that libSQL would not convert to ${type}. Add a column of that type, and retire this one`,
    };
    replace.set(change.statement, [...guard([hazard]), change.statement.text]);
  }
  return { replace };
}
