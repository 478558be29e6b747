import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Temporal } from 'drizzle-stamps';
import { expect, test } from 'vitest';
import { createDatabase } from '../support/database.js';
import { emptyFolder, exec, pack, versionOf } from '../support/package.js';
import { root } from '../support/sandbox.js';

const tarball = await pack();

const blocks = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, code]) => code);

/** Saves the blocks whose first line names a file. */
function writeFiles(dir, text) {
  const files = blocks(text, 'ts').map((code) => ({ name: /^\/\/ (\S+)\n/.exec(code)?.[1], code }));
  const named = files.filter(({ name }) => name);
  for (const { name, code } of named) writeFileSync(join(dir, name), code);
  return named;
}

test.each([
  ['0.x', root],
  ['1.x', join(root, 'test/drizzle-1')],
])('the README runs, and prints what it says, on Drizzle %s', async (_, home) => {
  const dir = emptyFolder();
  const [screen, , features] = readFileSync(join(root, 'README.md'), 'utf8').split(/^## /m);
  writeFiles(dir, screen);
  const { url } = await createDatabase();
  const script = blocks(screen, 'sh')
    .join('')
    .replace('install drizzle-stamps', `install ${tarball}`)
    .replace(/(?<=^npm install.* )drizzle-(orm|kit)/gm, (name) => `${name}@${versionOf(name, home)}`)
    .replace(/postgres:\/\/\S+/, url);
  const { stdout } = await exec(dir, 'sh', '-ec', script);
  const [created, updated] = stdout
    .match(/\d{4}-\d\d-\d\dT[\d:.]+Z/g)
    .slice(-2)
    .map((text) => Temporal.Instant.from(text));
  expect(Math.abs(created.epochMilliseconds - Date.now())).toBeLessThan(600_000);
  expect(Temporal.Instant.compare(updated, created)).toBe(1);

  const scripts = writeFiles(dir, features).filter(({ name }) => name.endsWith('.mts'));
  const inProject = (command) => exec(dir, 'sh', '-ec', `export DATABASE_URL=${url}; ${command}`);
  await inProject('npx drizzle-kit generate; npx drizzle-kit migrate');
  expect(scripts).toHaveLength(3);
  for (const { name, code } of scripts) {
    const promised = [...code.matchAll(/console\.log.*; \/\/ (.*\n)/g)].map(([, output]) => output);
    expect((await inProject(`NO_COLOR=1 FORCE_COLOR=0 npx tsx ${name}`)).stdout).toBe(promised.join(''));
  }
});
