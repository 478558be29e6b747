// Random writes, schema changes and prunes, held against the copies taken on the way. MODEL_STEPS and MODEL_SEEDS make the run longer.
import { Temporal } from 'drizzle-stamps';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { failure } from '../../support/database.js';
import { appOf, moment } from '../../support/history.js';
import { succeed } from '../../support/project.js';
import { DIALECTS, deployedOn } from '../../support/targets.js';
import { KEYS } from '../../support/terminal.js';

const STEPS = Number(process.env.MODEL_STEPS ?? 120);
const SEEDS = (process.env.MODEL_SEEDS ?? '15').split(',').map(Number);

/** A table whose columns come, go and change. Each keeps its key in the schema, so old copies stay comparable. */
class Shape {
  table = 't0';
  columns = [{ key: 'c0', name: 'c0', type: 'integer()' }];
  retired = [];
  discard = [];
  made = 0;

  constructor(wide) {
    this.wide = wide;
  }

  get schema() {
    const list = (columns, live) =>
      columns
        .map(
          ({ key, name, type, fill }) =>
            `${key}: ${type.replace('(', `('${name}', `)}${live && fill ? '.default(7)' : ''},`,
        )
        .join(' ');
    return `export const source = anyTable('${this.table}', { id: integer().primaryKey(), ${list(this.columns, true)} slug: integer().unique('slug'), views: integer(), ...auditColumns() });
      export const history = stamps.historyOf(source, { exclude: ['views'], retired: { ${list(this.retired)} }, discard: ${JSON.stringify(this.discard)} });`;
  }

  change(kind, choice) {
    const [fresh, column] = [`c${++this.made}`, this.columns[choice % this.columns.length]];
    if (kind === 0) this.table = `t${this.made}`;
    else if (kind === 1) column.name = fresh;
    else if (kind === 2 && column.type !== this.wide) column.type = this.wide;
    else if (kind < 5 && this.columns.length > 1) {
      this.columns = this.columns.filter((other) => other !== column);
      if (kind === 3) this.retired.push(column);
      else this.discard.push(column.name);
    } else this.columns.push({ key: fresh, name: fresh, type: 'integer()', fill: choice % 2 });
  }
}

describe.each(DIALECTS)('%s', (dialect) => {
  test.each(SEEDS)('seed %i: asOf equals the copy at every step', async (seed) => {
    const shape = new Shape(/sqlite|turso/.test(dialect) ? 'core.real()' : "core.bigint({ mode: 'number' })");
    const deployed = await deployedOn(dialect, shape.schema);
    const { db, project } = deployed;
    let app = await appOf(dialect, deployed);
    let copies = [];
    const done = { writes: 0, changes: 0, pruned: 0 };

    const rowsIn = async (from, keys) =>
      db
        .select(Object.fromEntries(keys.map((key) => [key, from[key]])))
        .from(from)
        .orderBy(from.id);
    const keysNow = () => ['id', 'slug', ...shape.columns.map(({ key }) => key)];
    const expectCopy = async ({ time, rows }) => {
      const keys = keysNow();
      const then = rows.map((row) => Object.fromEntries(keys.map((key) => [key, row[key] ?? null])));
      expect(await rowsIn(await app.asOf(db, app.history, time), keys)).toEqual(then);
    };

    for (const [step, [kind, a, b, c]] of fc
      .sample(fc.array(fc.nat(9999), { minLength: 4, maxLength: 4 }), { seed, numRuns: STEPS, unbiased: true })
      .entries()) {
      const { table } = shape;
      const { name } = shape.columns[c % shape.columns.length];
      const [id, other] = [a % 8, b % 8];
      if (step % 20 === 19) {
        shape.change(kind % 7, a);
        await succeed(project.schema(shape.schema).interact(KEYS.second, 'generate'));
        await project.expectClean(db);
        app = await appOf(dialect, deployed);
        done.changes++;
      } else if (step % 30 === 25) {
        const [gone, kept] = [copies.slice(0, a % copies.length), copies.slice(a % copies.length)];
        done.pruned += await app.pruneHistory(db, app.history, { before: kept[0].time, batchSize: 3 });
        if (gone.length > 0)
          expect((await failure(() => app.asOf(db, app.history, gone.at(-1).time))).code).toBe('BEFORE_HORIZON');
        copies = kept;
      } else {
        const values = `into ${table} (id, ${name}, slug) values (${id}, ${c % 3}, ${b % 12})`;
        const upsert =
          dialect === 'postgresql'
            ? `insert ${values} on conflict (id) do update set slug = excluded.slug`
            : `replace ${values}`;
        const statements = [
          ...[`insert ${values}`, `insert ${values}`, upsert, upsert],
          `update ${table} set ${name} = ${b % 3} where id <= ${id}`,
          `update ${table} set ${name} = null, views = ${b} where id = ${id}`,
          `update ${table} set id = ${other} where id = ${id}`,
          `delete from ${table} where id in (${id}, ${other})`,
        ];
        await db.query(statements[kind % statements.length]).then(
          () => done.writes++,
          (error) => expect(error.message).toMatch(/unique|duplicate/i),
        );
      }
      copies.push({ rows: await rowsIn(app.source, keysNow()), time: await moment() });
      await expectCopy(copies.at(-1));
      if (step % 10 === 9) for (const copy of copies.slice(-60)) await expectCopy(copy);
    }

    for (const copy of copies) await expectCopy(copy);
    const versions = await db.select().from(app.history).orderBy(app.history.id, app.history.historyId);
    const backwards = versions.filter(
      ({ id, historyAt }, index) =>
        versions[index - 1]?.id === id && Temporal.Instant.compare(versions[index - 1].historyAt, historyAt) > 0,
    );
    expect([backwards, Object.values(done).includes(0)]).toEqual([[], false]);
  });
});
