/** PostgreSQL's limit, which is the lowest. */
const MAX_BYTES = 63;

/** A name cut to fit, between characters, as PostgreSQL cuts it. */
export function clip(name: string, bytes: number = MAX_BYTES): string {
  const { read } = new TextEncoder().encodeInto(name, new Uint8Array(bytes));
  return name.slice(0, read);
}

/** What the name of one of our objects starts with. It leaves room for `_` and a fingerprint. */
export function nameStem(...parts: string[]): string {
  return clip(`stamps_${parts.join('_')}`, MAX_BYTES - '_00000000'.length);
}

/** Whether a name that a database or a statement has is a declared one, which PostgreSQL may have cut. */
export function isStoredAs(found: string | undefined, declared: string | undefined): boolean {
  // 63 bytes hold at least 15 characters.
  return found === declared || (declared !== undefined && declared.length > 15 && found === clip(declared));
}
