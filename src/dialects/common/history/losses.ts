// What generate and push say when recorded values would go.

import { type TableRef, tableLabel } from '../../../model/place.js';

/** For a history table that would be dropped. */
export function dropsHistory(history: TableRef): string {
  return `it would be dropped with all its versions. If it is renamed, answer so to generate. To keep the versions, declare it as an ordinary table. To lose them, pass discardHistory: ['${tableLabel(history)}'] to withStamps().`;
}

/** For a column that would be dropped from one. */
export function dropsColumn(name: string): string {
  return `its recorded values would be dropped. If it is renamed, answer so to generate for both tables. Otherwise give historyOf() retired: { ${name}: … } with its column builder to keep them, or discard: ['${name}'] to lose them.`;
}

/** For one that would record another table. */
export function changesSource(former: TableRef, source: TableRef): string {
  return `it holds the versions of ${tableLabel(former)}, and would now take those of ${tableLabel(source)}. If the source is renamed, answer so to generate. Otherwise give historyOf() another name.`;
}

/** For a source whose primary key becomes another. */
export function changesKey(former: string[]): string {
  return `its versions are known by (${former.join(', ')}), and would fit no row under another primary key. Give historyOf() a new name, and keep this as an ordinary table or pass it to discardHistory.`;
}

/** For a column whose new type cannot hold what was recorded. MySQL would cut it at a comma. */
export function changesValues(place: string, type: string): string {
  return `${place} holds a value that ${type} would change. Convert or prune such versions first`;
}

/** For a push that would give a recorded column another type. */
export const CONVERTS_VERSIONS =
  'push would convert the recorded values unchecked, or delete them. Use generate and migrate';
