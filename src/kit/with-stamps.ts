import { dialectName, type KitConfig } from './config.js';
import { runningDrizzleKit } from './drizzle-kit.js';
import { followGenerate } from './follow-generate.js';

/**
 * Wraps a Drizzle config so that `drizzle-kit generate` writes triggers into its migrations.
 * When anything other than drizzle-kit loads the config, it only returns it.
 *
 * ```ts
 * export default withStamps(defineConfig({ dialect: 'postgresql', schema: './schema' }));
 * ```
 */
export function withStamps<Config extends KitConfig>(config: Config): Config {
  dialectName(config);
  const run = runningDrizzleKit();
  if (run?.args[0] === 'generate') followGenerate(run, config);
  return config;
}
