import type { MigrationRules } from '../../../model/dialect.js';
import { clip } from '../../../model/names.js';
import { type Grammar, readChanges } from '../../../model/read-changes.js';
import { PG_LEXICON } from '../../../sql/lexicons.js';
import { indexOfPhrase, Reader, rowFields } from '../../../sql/reader.js';
import type { Statement } from '../../../sql/statements.js';
import { followHistories } from '../../common/history/follow.js';
import { refuseReplacedStamps } from '../../common/replaced-stamps.js';
import { spelling } from '../triggers/history/spelling.js';
import { guardConversions, unpinnedConversions } from './conversions.js';
import { numberExistingRows } from './counter-backfill.js';
import { refuseForgottenChanges } from './forgotten.js';
import { guardRecordedValues } from './history.js';
import { fillNullStamps } from './null-stamps.js';

const grammar: Grammar = { lexicon: PG_LEXICON, defaultSchema: 'public', clip };

/** How PostgreSQL's migrations are read and mended. */
export const migrations: MigrationRules = {
  ...grammar,
  changesIn: (statements) => readChanges(statements, grammar),
  pinnedColumns,
  mends: [
    refuseReplacedStamps,
    refuseForgottenChanges,
    followHistories(spelling),
    guardRecordedValues,
    numberExistingRows,
    guardConversions,
    fillNullStamps,
  ],
  unpinnedConversions,
};

/** Those in `UPDATE OF` and `WHEN`. The function's body does not count. */
function pinnedColumns(trigger: Statement): string[] {
  const updateOf = indexOfPhrase(trigger.tokens, 'UPDATE OF');
  const listed =
    updateOf < 0 ? [] : new Reader(trigger, PG_LEXICON, updateOf + 2).items().flatMap((item) => item.name() ?? []);
  return [...listed, ...rowFields(trigger, PG_LEXICON)];
}
