import { recordingsIn } from '../../../features/history/recording.js';
import { Links } from '../../../features/soft-delete/links.js';
import type { DbObject } from '../../../model/objects.js';
import type { TableModel } from '../../../model/table.js';
import { refuseDescriptions } from '../../common/triggers.js';
import { auditTriggers } from './audit.js';
import { customTriggers } from './custom.js';
import { historyStart, historyTriggers } from './history.js';
import { foreignKeysOf, type TriggerSpec, triggerObjects } from './object.js';
import { OWN_TABLES } from './own-tables.js';
import { parentTriggers } from './parent.js';
import { softDeleteTriggers } from './soft-delete.js';

/** Every kind of trigger but history's, which must know what these do to a row. */
const KINDS: ((table: TableModel, links: Links) => TriggerSpec[])[] = [
  customTriggers,
  auditTriggers,
  parentTriggers,
  softDeleteTriggers,
];

/** Everything that these tables need, in a stable order. */
export function wantedObjects(tables: TableModel[]): DbObject[] {
  const links = new Links(tables, foreignKeysOf);
  const triggers = tables.flatMap((table) => {
    refuseDescriptions(table, 'SQLite has no column comments');
    const specs = KINDS.flatMap((kind) => kind(table, links));
    return triggerObjects(table, [...specs, ...historyTriggers(table, specs)]);
  });
  // The hooks read the session too, so it is needed even under `triggers: false`.
  if (triggers.length === 0 && !tables.some(({ audit }) => audit)) return [];
  return [...OWN_TABLES, ...triggers, ...recordingsIn(tables).map(historyStart)];
}
