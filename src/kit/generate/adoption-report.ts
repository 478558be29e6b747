import { hasUsualStamps } from '../../features/audit/adopted.js';
import { isHistory } from '../../features/history/recording.js';
import { COPY_PREFIX, type SchemaChange } from '../../model/changes.js';
import { tableKey, tableLabel } from '../../model/place.js';
import type { TableModel } from '../../model/table.js';
import type { Ledger } from '../migrations/ledger.js';

/** Which tables `adoptStamps()` took, and which it left and why. It is said when that may have changed. */
export function adoptionReport(tables: TableModel[], ledger: Ledger, changes: SchemaChange[]): string[] {
  if (!tables.some(({ audit, passedOver }) => audit?.settings.adopted || passedOver)) return [];
  const served = new Set([...ledger.objects.values()].map(({ table }) => tableKey(table)));
  const stamped = tables.filter(({ audit }) => audit?.settings.adopted && audit.settings.triggers);
  const settled = served.size > 0 && stamped.every((table) => served.has(tableKey(table)));
  if (
    settled &&
    !changes.some((change) => change.type === 'createTable' && !change.table.table.startsWith(COPY_PREFIX))
  )
    return [];

  const groups = new Map<string, string[]>();
  for (const table of tables) {
    const outcome = outcomeOf(table);
    if (outcome) groups.set(outcome, [...(groups.get(outcome) ?? []), tableLabel(table)]);
  }
  return [...groups.keys()].sort().map((outcome) => `${outcome}: ${groups.get(outcome)?.join(', ')}`);
}

function outcomeOf(table: TableModel): string | undefined {
  const { audit, passedOver } = table;
  if (isHistory(table)) return undefined;
  if (passedOver) return `passed over, as ${passedOver}`;
  if (!audit) return hasUsualStamps(table) ? 'passed over, as no call of adoptStamps() was given it' : undefined;
  if (!audit.settings.adopted) return undefined;
  if (audit.deletedAt) return 'adopted with soft delete';
  if (audit.settings.triggers) return 'adopted';
  return `adopted without a trigger, as ${audit.updatedAt ? 'ON UPDATE stamps it' : 'it has only createdAt'}`;
}
