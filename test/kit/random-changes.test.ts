import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cleaningUp } from '../support/database.js';
import { buildFresh } from '../support/fresh-database.js';
import { Rows } from '../support/model-rows.js';
import { line } from '../support/project.js';
import { changes, changesFor, columnsOf, sourceOf } from '../support/schema-model.js';
import { DIALECTS, isMariadb, projectOn, TARGETS } from '../support/targets.js';

const STEPS = Number(process.env.MODEL_STEPS ?? 7);
const SEEDS = (process.env.MODEL_SEEDS ?? '1').split(',').map(Number);
const RUNS = DIALECTS.flatMap((dialect) =>
  SEEDS.flatMap((seed) => ['generate', 'push'].map((method) => [dialect, method, seed])),
);

const REFUSED = /\[(UNSAFE_MIGRATION|UNSAFE_PUSH)\]/;
const STOPPED = /holds (NULL|a value|values)|Rebuilding|computed default/;
/** Drizzle 0.x itself throws at some renames that come with other changes, and can drop a parent before its child. */
const CRASHED = /TypeError: .*reading 'columns'|SQLITE_ERROR: no such table: table_|sql: 'DROP TABLE/;
const WARNED = /warning: this migration rebuilds/;

test.for(RUNS)(
  '%s, %s, seed %i: each step keeps every value, or changes nothing',
  { timeout: 30_000 * STEPS },
  ([dialect, method, seed]) =>
    cleaningUp(async () => {
      const { catalogOf, createDatabase } = TARGETS[dialect];
      const start = seed * 100 + DIALECTS.indexOf(dialect) * 4 + (method === 'push' ? 2 : 0) + (line === '0.x' ? 0 : 1);
      const dice = fc.sample(fc.noBias(fc.nat()), { seed: start, numRuns: 200 + STEPS * 200 });
      const pick = (choices) => choices[dice.pop() % choices.length];
      let names = 0;
      const model = { tables: [], dialect, method, pick, fresh: (kind) => `${kind}_${names++}` };
      const { db, project } = await projectOn(dialect, '');
      const rows = new Rows(db, dialect, pick);

      const onMariadb = dialect === 'mysql' && (await isMariadb(db));
      const spell = onMariadb && method === 'push' && line === '0.x' ? forMariadb : String;

      /** Returns why the database was left alone, if it was. */
      async function apply(before, made) {
        // Here Drizzle 0.x asks to empty a table, or miscopies it, with none of our columns involved.
        const isSqlitePush = method === 'push' && line === '0.x' && ['sqlite', 'turso'].includes(dialect);
        if (isSqlitePush && /renameTable/.test(made) && hasNewOwnName(before, model.tables, made))
          return { context: made, left: 'theirs' };

        const count = project.migrations().length;
        const args = method === 'push' ? ['push', '--force'] : ['generate'];
        const { status, output } = await project
          .schema(spell(sourceOf(model.tables, dialect)))
          .interact([answerFor(before, model)], ...args);
        const written = project.migrations().length > count;
        const context = `${made}:\n${output}\n${written ? project.lastMigration() : ''}`;
        if (REFUSED.test(output)) return { context, left: 'refused', wrote: written };
        if (line === '0.x' && CRASHED.test(output)) return { context, left: 'theirs', wrote: written };
        expect(status, context).toBe(0);
        if (method === 'push') return { context };

        // A rebuild that the user's own change causes is theirs. They heed a warning, and Drizzle 0.x cannot copy a new name.
        const theirs =
          written && /__new_/.test(project.lastMigration().replace(/Rebuilding (\w+)(.*?)RENAME TO `\1`/gs, ''));
        const declined = WARNED.test(output) || (theirs && line === '0.x' && /(add|rename)Column/.test(made));
        const error =
          declined ||
          (await project.migrate(db).then(
            () => undefined,
            (thrown) => thrown.cause ?? thrown,
          ));
        if (!error) return { context };
        if (!theirs) expect(error.message, context).toMatch(STOPPED);
        project.removeLastMigration();
        return { context, left: STOPPED.test(error.message) ? 'stopped' : 'theirs' };
      }

      function changeSomething() {
        const name = pick(changesFor(dialect, method));
        const table = pick(model.tables);
        return changes[name]({ ...model, table }) ? `${name} ${table.id}` : changeSomething();
      }

      const outcomes = { applied: 0, refused: 0, stopped: 0, theirs: 0 };
      for (const _ of [1, 2, 3]) changes.addTable(model);
      await apply([], 'the first');
      for (let step = 1; step <= STEPS; step++) {
        await rows.seed(model.tables);
        const [before, catalog] = [structuredClone(model.tables), await catalogOf(db)];
        const made = Array.from({ length: pick([1, 2, 3, 4]) }, changeSomething);
        const { context, left, wrote } = await apply(before, `step ${step}, ${made}`);
        outcomes[left ?? 'applied']++;
        if (left) {
          model.tables = before;
          expect([await catalogOf(db), Boolean(wrote)], context).toEqual([catalog, false]);
        }
        await rows.verify(model.tables, context);
        if (left) continue;

        // A stamp that was added to a SQLite table later needs its insert trigger, and check says so.
        const hookedOnly = model.tables.filter(({ audit }) => audit?.triggers === false).map(({ name }) => name);
        const drift = (await project.drift()).filter(
          ({ table, message }) => !hookedOnly.includes(table) || !message.includes("default is ''"),
        );
        expect(drift, context).toEqual([]);
        for (const table of model.tables) await rows.verifyStamping(table, model.tables, context);
        const fresh = await cleaningUp(async () => {
          const empty = await createDatabase();
          await buildFresh(empty, await project.tables(), dialect);
          return catalogOf(empty);
        });
        expect(await catalogOf(db), context).toEqual(fresh);
      }
      expect(outcomes.applied).toBeGreaterThan(0);
      if (process.env.MODEL_STEPS) console.log(`${dialect} ${method} ${line} ${JSON.stringify(outcomes)}`);
    }),
);

/** Whether a step adds or renames a column that the user declares, which may be a stamp. */
function hasNewOwnName(before, tables, made) {
  const namesOf = (table) => JSON.stringify(table?.names);
  const hasOtherNames = (table) => namesOf(table) !== namesOf(before.find(({ id }) => id === table.id) ?? table);
  return /(add|rename)Column/.test(made) || tables.some((table) => !table.audit && hasOtherNames(table));
}

/** On MariaDB, Drizzle 0.x sees no primary key, and empties a table whose integers lack the server's widths. */
function forMariadb(source) {
  const typed = (type) => `core.customType({ dataType: () => '${type}' })(`;
  return source
    .replaceAll('.primaryKey()', '.notNull().unique()')
    .replaceAll('integer(', typed('int(11)'))
    .replaceAll('core.bigint(', typed('bigint(20)'));
}

/** The keys that tell drizzle-kit what a new name was before, if anything. */
function answerFor(before, { tables, dialect }) {
  const place = ({ schema, name }) => `(${schema ?? 'public'}\\.)${schema ? '' : '?'}${name}`;
  const renames = tables.flatMap((table) => {
    const old = before.find(({ id }) => id === table.id);
    if (!old) return [];
    const columns = columnsOf(table, dialect).flatMap(({ id, name }) => {
      const former = columnsOf(old, dialect).find((column) => column.id === id);
      return former && former.name !== name
        ? {
            asked: `^Is (\\S+\\.)?${name} column in (\\S+\\.)?${table.name} |^Is (\\S+\\.)?${table.name}\\.${name} `,
            option: `[ .]${former.name}\\s+›`,
          }
        : [];
    });
    return [{ asked: `^Is ${place(table)} table`, option: ` ${place(old)}\\s+›` }, ...columns];
  });
  return (prompt) => {
    const [question, ...options] = prompt.split('\n');
    const { option } = renames.find(({ asked }) => new RegExp(asked).test(question)) ?? {};
    const index = option ? options.findIndex((text) => new RegExp(option).test(text)) : 0;
    return index >= 0 && `${'\u001b[B'.repeat(index)}\r`;
  };
}
