import { join } from 'node:path';
import { Project, run } from './project.js';
import { root } from './sandbox.js';

/** Compiles files as a user's strict project would, declarations included. */
export function typeCheck(files, type = 'module') {
  const project = new Project().write('package.json', JSON.stringify({ type }));
  for (const [name, source] of Object.entries(files)) project.write(name, source);
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    target: 'es2023',
    types: ['node'],
    skipLibCheck: true,
    declaration: true,
    outDir: 'out',
  };
  project.write('tsconfig.json', JSON.stringify({ compilerOptions, files: Object.keys(files) }));
  return run(process.execPath, [join(root, 'node_modules/typescript/bin/tsc')], { cwd: project.dir });
}
