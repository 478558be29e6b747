import { cpSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';

export const root = resolve(import.meta.dirname, '../..');

/** Per Drizzle line, a folder in which `drizzle-stamps` and that line's packages resolve as in a user's project. */
export const sandboxes = { '0.x': join(root, 'test/.sandbox'), '1.x': join(root, 'test/drizzle-1/.sandbox') };

export function createSandboxes() {
  removeSandboxes();
  for (const sandbox of Object.values(sandboxes)) {
    const installed = join(sandbox, 'node_modules/drizzle-stamps');
    mkdirSync(installed, { recursive: true });
    for (const entry of ['package.json', 'dist'])
      cpSync(join(root, entry), join(installed, entry), { recursive: true });
    writeFileSync(join(sandbox, 'package.json'), '{ "private": true, "type": "module" }');
    writeFileSync(join(sandbox, 'tsconfig.json'), '{}');
  }
}

export function removeSandboxes() {
  for (const sandbox of Object.values(sandboxes)) rmSync(sandbox, { recursive: true, force: true });
}
