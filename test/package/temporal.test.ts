import { expect, test } from 'vitest';
import { Project, run, succeed } from '../support/project.js';

const printedBy = async (script) =>
  (await succeed(run(process.execPath, ['app.js'], { cwd: new Project().write('app.js', script).dir }))).stdout;

test("Temporal is the runtime's own where it has one", async () => {
  const script = `globalThis.Temporal ??= (await import('temporal-polyfill/full/implementation')).Temporal;
    console.log((await import('drizzle-stamps')).Temporal === globalThis.Temporal);`;
  expect(await printedBy(script)).toBe('true\n');
});

test('elsewhere it is a polyfill, and no global is set', async () => {
  const script = `delete globalThis.Temporal;
    const { Temporal } = await import('drizzle-stamps');
    console.log(String(new Temporal.Instant(0n)), 'Temporal' in globalThis);`;
  expect(await printedBy(script)).toBe('1970-01-01T00:00:00Z false\n');
});
