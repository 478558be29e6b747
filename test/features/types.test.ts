import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/sandbox.js';
import { typeCheck } from '../support/type-check.js';

test.each(['module', 'commonjs'])('inferred types are exact in a %s project', async (type) => {
  const files = ['types.ts', 'dialect-types.ts', 'soft-delete-types.ts', 'history-types.ts'].map((name) => [
    name,
    readFileSync(join(root, 'test/fixtures', name)),
  ]);
  expect(await typeCheck(Object.fromEntries(files), type)).toMatchObject({ status: 0, output: '' });
});
