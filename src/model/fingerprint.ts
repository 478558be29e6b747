import { createHash } from 'node:crypto';
import { nameStem } from './names.js';

/** A short, stable digest. It ends up in users' migrations and object names, so it must never change. */
export function fingerprint(parts: readonly unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 8);
}

/** A name that is unique in a schema. The suffix tells `a_b` + `c` from `a` + `b_c`, and long names from each other. */
export function objectName(...parts: string[]): string {
  return `${nameStem(...parts)}_${fingerprint(parts)}`;
}
