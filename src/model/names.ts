import { fingerprint } from './fingerprint.js';

/** PostgreSQL's limit, which is the lowest. */
const MAX_BYTES = 63;

/** A name cut to fit, between characters, as PostgreSQL cuts it. */
export function clip(name: string, bytes: number = MAX_BYTES): string {
  const { read } = new TextEncoder().encodeInto(name, new Uint8Array(bytes));
  return name.slice(0, read);
}

/** A name that is unique in a schema. The suffix tells `a_b` + `c` from `a` + `b_c`, and long names from each other. */
export function objectName(...parts: string[]): string {
  const suffix = `_${fingerprint(parts)}`;
  return clip(`stamps_${parts.join('_')}`, MAX_BYTES - suffix.length) + suffix;
}

/** Whether a name that a database or a statement has is a declared one, which PostgreSQL may have cut. */
export function isStoredAs(found: string | undefined, declared: string | undefined): boolean {
  // 63 bytes hold at least 15 characters.
  return found === declared || (declared !== undefined && declared.length > 15 && found === clip(declared));
}
