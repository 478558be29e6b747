#!/usr/bin/env node
import { existsSync, readFileSync } from 'node:fs';
import { generate } from '../kit/generate.js';
import { exitWith, reportError } from '../kit/report.js';
import { StampsError, show } from '../time/errors.js';

const HELP = `Usage: drizzle-stamps <command> [options]

Commands:
  generate [drizzle-kit's flags]  Run drizzle-kit generate, and add triggers to the migration

Options:
  --config <file>  The Drizzle config (default: drizzle.config.ts)
  --help           Show this text
  --version        Show the version`;

async function main(args: string[]): Promise<void> {
  const [command, ...flags] = args;
  if (command === undefined || args.includes('--help') || args.includes('-h')) return console.log(HELP);
  if (args.includes('--version') || args.includes('-v')) return console.log(version());
  // drizzle-kit reads this file, so configs rely on it.
  if (existsSync('.env')) process.loadEnvFile();
  if (command === 'generate') return generate(flags);
  throw new StampsError('INVALID_OPTION', `There is no command ${show(command)}. See drizzle-stamps --help.`);
}

function version(): string {
  return JSON.parse(readFileSync(new URL('../../../package.json', import.meta.url), 'utf8')).version;
}

try {
  await main(process.argv.slice(2));
} catch (error) {
  reportError(error);
  exitWith(2);
}
