import type { MigrationRules } from '../../../model/dialect.js';
import { readChanges } from '../../../model/read-changes.js';
import { MYSQL_LEXICON } from '../../../sql/lexicons.js';
import { followHistories } from '../../common/history/follow.js';
import { refuseReplacedStamps } from '../../common/replaced-stamps.js';
import { spelling } from '../triggers/history.js';
import { guardConversions, unpinnedConversions } from './conversions.js';
import { guardRecordedValues, holdWriters, keepHistoryKeys } from './history.js';

/** How MySQL's migrations are read and mended. */
export const migrations: MigrationRules = {
  lexicon: MYSQL_LEXICON,
  changesIn: (statements) => readChanges(statements, { lexicon: MYSQL_LEXICON }),
  pinnedColumns: () => [],
  mends: [refuseReplacedStamps, followHistories(spelling), keepHistoryKeys, guardRecordedValues, guardConversions],
  unpinnedConversions,
  beforeCreating: holdWriters,
  storesTrailingText: true,
};
