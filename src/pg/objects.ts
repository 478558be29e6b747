import { invalidDeclaration, type TableModel, tableKey, tableLabel } from '../model/table.js';
import { auditTriggers } from './audit-triggers.js';
import { clipTable } from './names.js';
import { type TriggerObject, triggerObject } from './trigger-object.js';

/** Everything that these tables need, in a stable order. */
export function wantedObjects(tables: TableModel[]): TriggerObject[] {
  const owners = new Map<string, TableModel>();
  return tables.flatMap((table) => {
    const place = clipTable(table);
    const objects = (table.audit ? auditTriggers(table.audit) : []).map((spec) => triggerObject(place, spec));
    if (objects.length === 0) return [];

    const twin = owners.get(tableKey(place));
    if (twin) {
      throw invalidDeclaration(
        table,
        `PostgreSQL keeps 63 bytes of a name, and to it this table and ${tableLabel(twin)} are one. Rename or remove one of them.`,
      );
    }
    owners.set(tableKey(place), table);
    return objects;
  });
}
