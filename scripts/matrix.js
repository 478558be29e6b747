// Runs the tests on other versions of Node, PostgreSQL and MySQL, which micromamba takes from conda-forge.
// Arguments go to vitest. It works in a copy, because better-sqlite3 has to be compiled for each Node.
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';

const STACKS = [
  { nodejs: '20.19', postgresql: '14', 'mysql-server': '8.0.28' },
  { nodejs: '22', postgresql: '14', 'mysql-server': '8.0' },
  { nodejs: '24', postgresql: '17', 'mysql-server': '8.4' },
  { nodejs: '26', postgresql: '18', 'mysql-server': '9' },
];

if (spawnSync('micromamba', ['--version']).error) throw new Error('The matrix needs micromamba on the PATH.');
const work = mkdtempSync(join(tmpdir(), 'stamps-matrix-'));
const copy = join(work, 'checkout');
cpSync('.', copy, { recursive: true, verbatimSymlinks: true, filter: (path) => !path.endsWith('.sandbox') });
// Under root the server runs as another user, who must be able to reach its programs.
chmodSync(work, 0o755);

const results = STACKS.map((stack) => {
  // Apart, as they can need different versions of one library.
  const homes = Object.entries(stack).map(([name, version]) => {
    const home = join(work, `${name}-${version}`);
    const from = ['--override-channels', '--channel', 'conda-forge'];
    // The restore recipes need the server's own mysqldump.
    const packages = [name, ...(name === 'mysql-server' ? ['mysql-client'] : [])].map((one) => `${one}=${version}`);
    execFileSync('micromamba', ['create', '--yes', '--quiet', '--prefix', home, ...from, ...packages]);
    return home;
  });
  const PATH = [...homes.map((home) => join(home, 'bin')), process.env.PATH].join(delimiter);
  const env = { ...process.env, PATH, npm_config_nodedir: homes[0] };
  const versionOf = (program) =>
    execFileSync(program, ['--version'], { env, encoding: 'utf8' }).match(/[ v](\d[\d.]+)/)[1];
  const { status } = spawnSync('npm', ['test', '--', ...process.argv.slice(2)], { cwd: copy, env, stdio: 'inherit' });
  return { node: versionOf('node'), postgres: versionOf('postgres'), mysql: versionOf('mysqld'), passed: status === 0 };
});

rmSync(work, { recursive: true });
console.table(results);
process.exitCode = results.every(({ passed }) => passed) ? 0 : 1;
