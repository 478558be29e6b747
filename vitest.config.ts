import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { sandboxes } from './test/support/sandbox.js';

/** Runs the behaviour suite against the built package, as installed beside one line of Drizzle. */
function onLine(line) {
  return {
    plugins: [
      {
        name: 'resolve-in-sandbox',
        enforce: 'pre',
        resolveId(source) {
          if (!/^drizzle-(orm|kit|stamps|zod|seed)(\/|$)/.test(source)) return null;
          return this.resolve(source, join(sandboxes[line], 'package.json'), { skipSelf: true });
        },
      },
    ],
    extends: true,
    test: { name: line, include: ['test/{pg,kit,dialects}/*.test.ts'], provide: { line } },
  };
}

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    testTimeout: 300_000,
    hookTimeout: 300_000,
    maxWorkers: '100%',
    // Nothing may depend on the zone of the process, so the tests run in an awkward one.
    env: { TZ: 'Pacific/Chatham' },
    projects: [
      onLine('0.x'),
      onLine('1.x'),
      {
        extends: true,
        test: { name: 'once', include: ['test/{time,package}/*.test.ts'], provide: { line: '0.x' } },
      },
    ],
  },
});
