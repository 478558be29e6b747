import { recordingsIn } from '../../../features/history/recording.js';
import { Links } from '../../../features/soft-delete/links.js';
import type { DbObject } from '../../../model/objects.js';
import { invalidDeclaration, tableKey, tableLabel } from '../../../model/place.js';
import type { TableModel } from '../../../model/table.js';
import { auditTriggers } from './audit.js';
import { type CommentObject, commentObjects } from './comment.js';
import { counterTriggers } from './counter/index.js';
import { customTriggers } from './custom.js';
import { historyTriggers } from './history/index.js';
import { historyStart } from './history/start.js';
import { clipTable } from './names.js';
import { foreignKeysOf, type TriggerObject, type TriggerSpec, triggerObject } from './object.js';
import { parentTriggers } from './parent.js';
import { softDeleteTriggers } from './soft-delete/index.js';

/** Every kind of trigger. */
const KINDS: ((table: TableModel, links: Links) => TriggerSpec[])[] = [
  customTriggers,
  auditTriggers,
  counterTriggers,
  parentTriggers,
  softDeleteTriggers,
  historyTriggers,
];

/** Everything that these tables need, in a stable order. */
export function wantedObjects(tables: TableModel[]): DbObject[] {
  return [...triggersAndComments(tables), ...recordingsIn(tables).map(historyStart)];
}

/** Those of them that the catalog shows. */
export function triggersAndComments(tables: TableModel[]): (TriggerObject | CommentObject)[] {
  const owners = new Map<string, TableModel>();
  const links = new Links(tables, foreignKeysOf);
  return tables.flatMap((table) => {
    const place = clipTable(table);
    const specs = KINDS.flatMap((kind) => kind(table, links)).sort((a, b) => (a.purpose < b.purpose ? -1 : 1));
    const objects = [...specs.map((spec) => triggerObject(place, spec)), ...commentObjects(table)];
    if (objects.length === 0) return [];

    const twin = owners.get(tableKey(place));
    if (twin) {
      throw invalidDeclaration(
        table,
        `to PostgreSQL, which keeps 63 bytes of a name, this table and ${tableLabel(twin)} are one. Rename or remove one of them.`,
      );
    }
    owners.set(tableKey(place), table);
    return objects;
  });
}
