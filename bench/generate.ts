import { execFileSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createSandboxes, removeSandboxes, sandboxes } from '../test/support/sandbox.js';
import { compare } from './measure.js';

const BINS = { '0.x': '../../../node_modules/drizzle-kit/bin.cjs', '1.x': '../../node_modules/drizzle-kit/bin.js' };
const CONFIG = "{ dialect: 'postgresql', schema: './schema.ts' }";
const PEAK = 'data:text/javascript,process.on("exit",()=>process.stdout.write(String(process.resourceUsage().maxRSS)))';

/** What our step adds to `drizzle-kit generate` in a project with 500 migrations. */
export async function benchGenerate(): Promise<void> {
  createSandboxes();
  for (const line of ['0.x', '1.x'] as const) {
    for (const tables of [100, 1000]) {
      const cwd = mkdtempSync(join(sandboxes[line], 'bench-'));
      const node = (...args: string[]): string => execFileSync(process.execPath, args, { cwd, encoding: 'utf8' });
      const table = (_: unknown, n: number): string =>
        `export const t${n} = pgTable('t${n}', { id: integer(), title: text(), ...auditColumns() });`;
      const imports =
        "import { integer, pgTable, text } from 'drizzle-orm/pg-core'; import { auditColumns } from 'drizzle-stamps/pg';";
      writeFileSync(join(cwd, 'schema.ts'), [imports, ...Array.from({ length: tables }, table)].join('\n'));
      writeFileSync(join(cwd, 'plain.config.ts'), `export default ${CONFIG};`);
      writeFileSync(
        join(cwd, 'drizzle.config.ts'),
        `import { withStamps } from 'drizzle-stamps/kit'; export default withStamps(${CONFIG});`,
      );
      node(BINS[line], 'generate', '--name=first');
      addHistory(join(cwd, 'drizzle'), line);

      const check = ['../node_modules/drizzle-stamps/dist/esm/cli/main.js', 'check'];
      await compare(
        `generate on Drizzle ${line}: ${tables} tables, 500 earlier migrations`,
        [
          { name: 'drizzle-kit alone', run: () => node(BINS[line], 'generate', '--config=plain.config.ts') },
          { name: 'withStamps', run: () => node(BINS[line], 'generate') },
          { name: 'check, which is our share', run: () => node(...check) },
        ],
        line === '0.x' && tables === 1000 ? 1 : 3,
      );
      console.log(
        `  Our share peaks at ${Math.round(
          Number(
            node('--import', PEAK, ...check)
              .trim()
              .split('\n')
              .at(-1),
          ) / 1024,
        )} MB.`,
      );
    }
  }
  removeSandboxes();
}

/** Running generate 499 more times would take hours. Each of these adds a column and makes one trigger anew. */
function addHistory(out: string, line: '0.x' | '1.x'): void {
  const read = (...path: string[]): string => readFileSync(join(out, ...path), 'utf8');
  const [folder = ''] = readdirSync(out).filter((name) => name.includes('first'));
  const first = line === '0.x' ? read(folder) : read(folder, 'migration.sql');
  const sql = `ALTER TABLE "t0" ADD COLUMN "extra" text;\n${first.slice(first.lastIndexOf('-- drizzle-stamps v1'))}`;
  const journal = line === '0.x' && JSON.parse(read('meta/_journal.json'));
  let snapshot = JSON.parse(line === '0.x' ? read('meta/0000_snapshot.json') : read(folder, 'snapshot.json'));

  for (let idx = 1; idx < 500; idx++) {
    if (journal) {
      const prefix = String(idx).padStart(4, '0');
      snapshot = { ...snapshot, id: randomUUID(), prevId: snapshot.id };
      journal.entries.push({ ...journal.entries[0], idx, when: journal.entries[0].when + idx, tag: `${prefix}_more` });
      writeFileSync(join(out, `${prefix}_more.sql`), sql);
      writeFileSync(join(out, 'meta', `${prefix}_snapshot.json`), JSON.stringify(snapshot));
    } else {
      const next = join(out, `${2500 + idx}0101000000_more`);
      const { version, dialect, id } = snapshot;
      snapshot = { type: 'diff', version, dialect, id: randomUUID(), prevIds: [id], footprints: [], deltas: [] };
      mkdirSync(next);
      writeFileSync(join(next, 'migration.sql'), sql);
      writeFileSync(join(next, 'snapshot.json'), JSON.stringify(snapshot));
    }
  }
  if (journal) writeFileSync(join(out, 'meta/_journal.json'), JSON.stringify(journal));
}
