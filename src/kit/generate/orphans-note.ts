import { ORPHAN_REFUSAL } from '../../features/soft-delete/rules.js';
import type { SchemaChange } from '../../model/changes.js';
import { objectKey } from '../../model/objects.js';
import { tableKey, tableLabel } from '../../model/place.js';
import type { Block } from '../migrations/blocks.js';
import type { Ledger } from '../migrations/ledger.js';

/** A migration cannot print, so this says where to look for the live orphans that a new cascade may find. */
export function orphansNote(blocks: Block[], ledger: Ledger, changes: SchemaChange[]): string[] {
  const created = new Set(changes.flatMap((change) => (change.type === 'createTable' ? tableKey(change.table) : [])));
  const guards = (statements: string[] = []): boolean =>
    statements.some((statement) => statement.includes(ORPHAN_REFUSAL));
  const tables = blocks
    .filter(({ id, statements }) => guards(statements) && !guards(ledger.objects.get(objectKey(id))?.statements))
    .flatMap(({ id }) => (created.has(tableKey(id)) ? [] : tableLabel(id)));
  if (tables.length === 0) return [];
  return [
    `soft delete now cascades from or to ${[...new Set(tables)].join(', ')}. That itself changes no row: after migrating, drizzle-stamps check --db reports any that are live under a deleted parent`,
  ];
}
