// A table with history, and a way to look at it.
import { setTimeout as sleep } from 'node:timers/promises';
import { Temporal } from 'drizzle-stamps';
import { deployedOn, TARGETS } from './targets.js';

/** `posts` and its history. */
export function recorded({
  columns = 'title: text(), views: integer()',
  stamps = '',
  options = '',
  extra = '',
  name = 'posts',
} = {}) {
  return `export const posts = anyTable('${name}', { id: integer().primaryKey(), ${columns},
    ${stamps === null ? '' : `...auditColumns({ ${stamps} })`} }, (t) => [${extra}]);
    ${options === null ? '' : `export const history = stamps.historyOf(posts, { ${options} });`}`;
}

/** A time that is later than every write so far, and earlier than any to come, even to a clock of milliseconds. */
export async function moment() {
  await sleep(2);
  const now = Temporal.Now.instant();
  await sleep(2);
  return now;
}

/** A project's tables and helpers. `log()` lists versions, as in `insert 1 a`. */
export async function appOf(dialect, { db, project }) {
  return {
    ...TARGETS[dialect].helpers,
    ...(await project.tables()),
    db,
    project,
    async run(...statements) {
      for (const statement of statements) await db.query(statement);
    },
    async log(columns = 'id, title', table = 'posts_history') {
      const rows = await db.query(`select history_operation, ${columns} from ${table} order by history_id`);
      return rows.map((row) => Object.values(row).map(String).join(' '));
    },
    /** What these statements add to the log. */
    async logOf(...statements) {
      const { length } = await this.log();
      await this.run(...statements);
      return (await this.log()).slice(length);
    },
  };
}

/** A deployed schema. */
export async function historyProject(dialect, schema = recorded(), config = undefined) {
  return appOf(dialect, await deployedOn(dialect, schema, config));
}
