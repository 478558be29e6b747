import { objectName } from '../../../model/fingerprint.js';
import { clip } from '../../../model/names.js';
import type { TableRef } from '../../../model/place.js';

/** A table's place as the server stores it. */
export function clipTable({ schema, table }: TableRef): TableRef {
  return { schema: schema && clip(schema), table: clip(table) };
}

/** The name of a trigger. It only has to be unique on its table. */
export function triggerName(purpose: string): string {
  const name = `stamps_${purpose}`;
  return clip(name) === name ? name : objectName(purpose);
}
