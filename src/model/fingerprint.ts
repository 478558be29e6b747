import { createHash } from 'node:crypto';

/** A short, stable digest. It ends up in users' migrations and object names, so it must never change. */
export function fingerprint(parts: readonly unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 8);
}
