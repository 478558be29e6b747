import { DEFAULT_NAMES } from '../../features/audit/options.js';
import { nameBefore, withoutRebuilds } from '../../model/changes.js';
import type { Draft, Edits } from '../../model/draft.js';
import { columnLabel, unsafeMigration } from '../../model/hazard.js';
import { isTable } from '../../model/inventory.js';
import type { ColumnModel } from '../../model/table.js';

/** Refuses to drop a table's `createdAt` while `created_at` is added. One Enter at a rename prompt asks for that. */
export function refuseReplacedStamps({ tables, changes, snapshots }: Draft): Edits {
  const losing = changes.flatMap((change) =>
    change.type === 'dropColumn' || change.type === 'dropTable' ? change.table : [],
  );
  const moves = withoutRebuilds(changes);
  for (const table of tables.filter((one) => losing.some((other) => isTable(one, other)))) {
    const formerName = (column: string): string =>
      snapshots.renamedFrom(table.table, column) ?? nameBefore(moves, { table, column })[1];
    const [formerTable] = nameBefore(moves, { table, column: '' });
    const kept = table.columns.map(({ name }) => formerName(name));

    for (const column of table.columns) {
      const { name, ours, audit } = column;
      if (!ours || !audit || snapshots.before(formerTable, formerName(name))) continue;
      const dropped = usualNames(column).find((usual) => !kept.includes(usual) && snapshots.before(formerTable, usual));
      if (!dropped) continue;
      throw unsafeMigration(
        columnLabel(table, dropped),
        `it would be dropped with its values, and ${name} made anew. Keep it with auditColumns({ ${audit.role}: '${dropped}' }), or answer that it is renamed. To lose the values, drop it in an earlier migration.`,
      );
    }
  }
  return {};
}

/** The names that a user's own column of the same job would have. */
export function usualNames({ key, audit }: ColumnModel): string[] {
  return audit ? [key, audit.role, DEFAULT_NAMES[audit.role]] : [];
}
