import { NOTES, OWN_SCHEMA } from '../model/own-names.js';
import { shared } from '../support/shared.js';
import { dialectName, type KitConfig, outFolder, type StampsOptions, withOptions } from './drizzle-kit/config.js';
import { isHosted } from './drizzle-kit/host.js';
import { calledByDrizzleKit, type Invocation, runningDrizzleKit, subcommand } from './drizzle-kit/program.js';
import { followExport } from './export.js';
import { followGenerate } from './generate/follow.js';
import { followPush } from './push/follow.js';
import { runWorker } from './worker/run.js';

/**
 * Wraps a Drizzle config so that `drizzle-kit generate` writes triggers into its migrations, `push` installs them and
 * `export` prints them. When anything else loads the config, nothing happens.
 *
 * ```ts
 * export default withStamps(defineConfig({ dialect: 'postgresql', schema: './schema' }));
 * ```
 */
export function withStamps<Config extends KitConfig>(config: Config, options: StampsOptions = {}): Config {
  const dialect = dialectName(config);
  const wrapped = withOptions(config, options);
  const run = runningDrizzleKit();
  if (!run || isHosted()) return wrapped;

  if (dialect === 'postgresql' && run.line === '1.x')
    wrapped.schemaFilter = hiding(wrapped.schemaFilter, OWN_SCHEMA, `${OWN_SCHEMA}_*`);
  wrapped.tablesFilter = hiding(wrapped.tablesFilter, NOTES);
  follow(run, wrapped);
  return wrapped;
}

/** Push would offer to drop our counters and notes. Added to a list of names, an exclusion would let in all the rest. */
function hiding(given: string | string[] | undefined, ...ours: string[]): string[] {
  const filter = [given || []].flat();
  const isOpen = filter.length === 0 || filter.some((pattern) => /^(!|\*+$)/.test(pattern));
  return isOpen ? [...filter, ...ours.map((name) => `!${name}`)] : filter;
}

/** Configs can wrap and copy each other, so any number of calls share one step. */
function follow(run: Invocation, config: KitConfig): void {
  const command = subcommand(run);
  if (command === 'push') shared('following', () => followPush(run));
  if (command !== 'generate' && command !== 'export') return;

  const finalConfig = watchConfig(run, config);
  shared('following', () =>
    command === 'generate' ? followGenerate(run, outFolder(config), finalConfig) : followExport(run, finalConfig),
  );
}

/** Gives the config that drizzle-kit went by. If that was a copy of this one, another process has to find it. */
function watchConfig(run: Invocation, config: KitConfig): () => KitConfig {
  const read = shared<{ config?: KitConfig }>('config', () => ({}));
  let { dialect } = config;
  Object.defineProperty(config, 'dialect', {
    get() {
      if (calledByDrizzleKit()) read.config = config;
      return dialect;
    },
    set(value) {
      dialect = value;
    },
  });
  return () => read.config ?? runWorker(run, { task: 'readConfig' });
}
