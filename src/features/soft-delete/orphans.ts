import type { Drift, Query } from '../../model/drift.js';
import type { ForeignKey } from '../../model/drizzle-internals.js';
import type { Engine } from '../../model/engine.js';
import { isStoredAs } from '../../model/names.js';
import { tableLabel } from '../../model/place.js';
import type { ColumnModel, TableModel } from '../../model/table.js';
import { type Link, Links } from './links.js';
import { Rules } from './rules.js';
import { deletionTime, type SoftTable } from './table.js';

/** The live rows under deleted parents, which can be older than the triggers. */
export async function liveOrphans(
  query: Query,
  engine: Engine,
  tables: TableModel[],
  keysOf: (table: TableModel) => ForeignKey[],
  findTable: (table: TableModel) => { columns: { name: string }[]; readable?: boolean } | undefined,
): Promise<Drift[]> {
  const links = new Links(tables, keysOf);
  const canRead = (table: SoftTable, keys: ColumnModel[]): boolean => {
    const { columns = [], readable = true } = findTable(table) ?? {};
    return (
      readable &&
      [table.audit.deletedAt, ...keys].every(({ name }) => columns.some((live) => isStoredAs(live.name, name)))
    );
  };
  const rules = new Rules(engine, links);
  const drift: Drift[] = [];
  const isReadable = (link: Link): boolean =>
    canRead(link.child, link.columns) && canRead(link.parent, link.references);
  for (const link of tables.flatMap((table) => links.parents(table)).filter(isReadable)) {
    const { child, parent, columns } = link;
    const row = engine.quoteName(child.table);
    const where = `WHERE ${rules.at(child, row)} IS NULL AND ${rules.isUnderDeleted([link], row)}`;
    const [found] = await query(`SELECT count(*) AS orphans FROM ${rules.name(child)} ${where}`);
    const count = Number(found?.orphans);
    if (count === 0) continue;
    drift.push({
      kind: 'live-orphans',
      table: child,
      name: columns.map(({ name }) => name).join(', '),
      detail: `${count} of its live rows ${count === 1 ? 'is' : 'are'} under a deleted row of ${tableLabel(parent)}`,
      mend: 'Move them, undelete their parents, or soft-delete them with this, after which they do not come back with their parents:',
      fix: [
        `UPDATE ${rules.name(child)} SET ${engine.quoteName(child.audit.deletedAt.name)} = ${deletionTime(engine, child)}\n${where};`,
      ],
    });
  }
  return drift;
}
