import { spawnSync } from 'node:child_process';
import { type KitRun, kitFlags } from './drizzle-kit.js';
import workerPath from './worker-path.cjs';

/** A job for the worker process. */
export type Job = { task: 'finishGenerate'; out: string; known: string[] };

/**
 * Does a job in a process of its own, and tells whether it succeeded. An `exit` handler cannot wait for a promise,
 * and loading a schema is asynchronous. The worker prints its own errors.
 */
export function runWorker(run: KitRun, job: Job): boolean {
  // With a listener we outlive a Ctrl-C that ends the worker, and can still clean up.
  const ignore = (): void => {};
  process.on('SIGINT', ignore).on('SIGTERM', ignore);
  const { status, signal, error } = spawnSync(process.execPath, [...process.execArgv, workerPath], {
    input: JSON.stringify({ run, job }),
    stdio: ['pipe', kitFlags(run.args).output === 'json' ? process.stderr.fd : 'inherit', 'inherit'],
  });
  process.off('SIGINT', ignore).off('SIGTERM', ignore);
  if (status === null) console.error(`drizzle-stamps: stopped by ${signal ?? error?.message}.`);
  return status === 0;
}
