import { fingerprint } from '../model/fingerprint.js';
import { type ColumnModel, type TableModel, type TableRef, tableKey } from '../model/table.js';

const MAX_BYTES = 63;

/** A name as the server stores it: cut at 63 bytes, between characters. */
export function clip(name: string, bytes: number = MAX_BYTES): string {
  const { read } = new TextEncoder().encodeInto(name, new Uint8Array(bytes));
  return name.slice(0, read);
}

/** A table's place as the server stores it. */
export function clipTable({ schema, table }: TableRef): TableRef {
  return { schema: schema && clip(schema), table: clip(table) };
}

/** Finds a column by the names that the server has for it. */
export function findColumn(
  tables: TableModel[],
  place: { table: TableRef; column: string },
): { table: TableModel; column: ColumnModel | undefined } | undefined {
  const table = tables.find((candidate) => tableKey(clipTable(candidate)) === tableKey(place.table));
  return table && { table, column: table.columns.find(({ name }) => clip(name) === place.column) };
}

/** The name of a trigger. It only has to be unique on its table. */
export function triggerName(purpose: string): string {
  const name = `stamps_${purpose}`;
  return clip(name) === name ? name : withSuffix(name, [purpose]);
}

/** The name of a trigger's function. The suffix tells `a_b` + `c` from `a` + `b_c`, and long names from each other. */
export function functionName({ table }: TableRef, purpose: string): string {
  return withSuffix(`stamps_${table}_${purpose}`, [table, purpose]);
}

function withSuffix(name: string, identity: string[]): string {
  const suffix = `_${fingerprint(identity)}`;
  return clip(name, MAX_BYTES - suffix.length) + suffix;
}
