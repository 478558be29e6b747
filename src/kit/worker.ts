import { text } from 'node:stream/consumers';
import { type KitRun, kitFlags } from './drizzle-kit.js';
import { finishGenerate } from './finish-generate.js';
import { loadProject } from './project.js';
import { exitWith, reportError } from './report.js';
import type { Job } from './run-worker.js';

try {
  const { run, job }: { run: KitRun; job: Job } = JSON.parse(await text(process.stdin));
  const summary = finishGenerate(await loadProject(kitFlags(run.args)), run, job);
  if (summary) console.log(`drizzle-stamps: ${summary}`);
  exitWith(0);
} catch (error) {
  reportError(error);
  exitWith(1);
}
