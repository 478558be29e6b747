import { expect, test } from 'vitest';
import { deployed } from '../support/project.js';

const schema = (column, comment = '{}') => `
  export const t = pgTable('t', { id: integer(), trail: text('${column}'), note: described(text(), ${comment}) });
  const append = (name) => trigger(t, name, { timing: 'before', events: ['insert'],
    body: ({ NEW }) => sql\`DECLARE mark text := \${name}; BEGIN \${NEW.trail} := concat(\${NEW.trail}, mark); END;\` });
  ['b', 'c', 'a'].forEach(append);
  export const log = pgTable('log', { id: integer() });
  trigger(t, 'log', { timing: 'after', events: ['update'],
    body: ({ OLD, name }) => sql\`INSERT INTO \${log} (\${name(log.id)}) SELECT length(\${OLD.trail}) FROM \${t} WHERE \${name(t.trail)} <> '';\` });`;
const { db, project } = await deployed(schema('trail'));

test('bodies can declare variables, and fire in order of name', async () => {
  expect(await db.query('insert into t (id) values (1) returning trail')).toEqual([{ trail: 'abc' }]);
});

test("a body finds its tables through the writer's search path", async () => {
  await db.query('create schema mine; create table mine.log (id int)');
  await db.query('set local search_path = mine, public; update t set id = 2');
  expect([await db.query('table mine.log'), await db.query('table public.log')]).toEqual([[{ id: 3 }], []]);
});

test('NEW, OLD and name() follow a rename, and a description takes the place of a handwritten comment', async () => {
  await db.query("comment on column t.note is 'by hand'; truncate t");
  await project.schema(schema('path', "{ description: 'declared' }")).generateRename();
  await project.migrate(db);
  expect(await db.query('insert into t (id) values (1) returning path')).toEqual([{ path: 'abc' }]);
  await db.query('update t set id = 2');
  expect(await db.query('table log')).toEqual([{ id: 3 }]);
  expect(await db.query("select description from pg_description where objoid = 't'::regclass")).toEqual([
    { description: 'declared' },
  ]);
});
