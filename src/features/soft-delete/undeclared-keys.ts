import type { Drift, Query } from '../../model/drift.js';
import type { ForeignKey } from '../../model/drizzle-internals.js';
import { isStoredAs } from '../../model/names.js';
import { type TableRef, tableLabel } from '../../model/place.js';
import type { TableModel } from '../../model/table.js';
import { Links } from './links.js';
import { isSoft } from './table.js';

const MEND =
  "Declare the key with onDelete: 'cascade' and the name that it has, and its table if the schema lacks it. From the migration that generate then writes, remove the statements that make them again (on SQLite, a table's whole rebuild), and keep our blocks. Or give the key another ON DELETE in the database.";

/**
 * The cascading keys that only the database has, where a purge can come. The triggers know nothing of them.
 * `listing` selects a row for each column of a cascading key: `part`, `child_schema`, `child`, `parent_schema` and `parent`.
 */
export async function undeclaredKeys(
  query: Query,
  listing: string,
  tables: TableModel[],
  keysOf: (table: TableModel) => ForeignKey[],
  findTable: (table: TableRef) => object | undefined,
): Promise<Drift[]> {
  const links = new Links(tables, keysOf);
  const reached = tables.filter(isSoft).flatMap((table) => [table, ...links.realReach(table)]);
  if (reached.length === 0) return [];
  const parents = new Map(reached.map((table) => [findTable(table), table]));
  parents.delete(undefined);

  return (await query(listing)).flatMap((row): Drift[] => {
    const place = (end: string): TableRef => ({ schema: row[`${end}_schema`]?.toString(), table: String(row[end]) });
    const [parent, child, part] = [parents.get(findTable(place('parent'))), place('child'), String(row.part)];
    if (!parent) return [];
    const isDeclared = links
      .realChildren(parent)
      .filter((link) => findTable(link.child) === findTable(child))
      .some(({ columns }) => columns.some(({ name }) => isStoredAs(part.toLowerCase(), name.toLowerCase())));
    const detail = `its ON DELETE CASCADE from ${tableLabel(parent)} is not in the schema, so soft delete does not follow it, and no trigger guards its rows against purge()`;
    return isDeclared ? [] : [{ kind: 'unfit', table: child, name: part, detail, mend: MEND, fix: [] }];
  });
}
