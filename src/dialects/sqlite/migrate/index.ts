import type { SchemaChange } from '../../../model/changes.js';
import type { MigrationRules } from '../../../model/dialect.js';
import { type Grammar, readChanges } from '../../../model/read-changes.js';
import { SQLITE_LEXICON } from '../../../sql/lexicons.js';
import { indexOfPhrase, rowFields } from '../../../sql/reader.js';
import type { Statement } from '../../../sql/statements.js';
import { followHistories } from '../../common/history/follow.js';
import { refuseReplacedStamps } from '../../common/replaced-stamps.js';
import { spelling } from '../triggers/history.js';
import { addStamps, avoidRebuilds } from './added-stamps.js';
import { guardRecordedValues, guardUnconvertedValues } from './history.js';
import { guardAlteredColumns, guardRebuilds } from './redefinitions.js';

const grammar: Grammar = { lexicon: SQLITE_LEXICON, defaultSchema: 'main' };

/** How SQLite's migrations are read and mended. */
export const migrations: MigrationRules = {
  ...grammar,
  changesIn,
  pinnedColumns: (trigger) => rowFields(trigger, SQLITE_LEXICON),
  mends: [
    refuseReplacedStamps,
    followHistories(spelling),
    avoidRebuilds,
    guardRebuilds,
    guardRecordedValues,
    guardUnconvertedValues,
    guardAlteredColumns,
    addStamps,
  ],
  unpinnedConversions: () => [],
};

/** SQLite checks every trigger when a table is renamed, and filling a new stamp column must fire none of ours. */
function changesIn(statements: Statement[]): SchemaChange[] {
  return readChanges(statements, grammar).flatMap((change) =>
    change.type === 'dropTable' ||
    (change.type === 'addColumn' && indexOfPhrase(change.statement.tokens, 'DEFAULT (') >= 0)
      ? [{ ...change, type: 'rebuildTable' }, change]
      : [change],
  );
}
