import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/sandbox.js';
import { typeCheck } from '../support/type-check.js';

test.each(['module', 'commonjs'])('inferred types are exact in a %s project', async (type) => {
  const source = readFileSync(join(root, 'test/fixtures/types.ts'));
  expect(await typeCheck({ 'types.ts': source }, type)).toMatchObject({ status: 0, output: '' });
});
