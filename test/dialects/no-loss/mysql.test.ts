import { describe, expect, test } from 'vitest';
import { table, withRows } from '../../support/no-loss.js';
import { line } from '../../support/project.js';
import { isMariadb, mysqlUrl } from '../../support/targets.js';
import { KEYS } from '../../support/terminal.js';

// In this mode the server itself refuses nothing.
const start = (schema, { rows = [], ...rest }) =>
  withRows('mysql', schema, { rows: ["set sql_mode = ''", ...rows], ...rest });

describe.runIf(mysqlUrl)('mysql', () => {
  test.each([
    ["core.bigint({ mode: 'number' })", '1701101010101), (2, 0'],
    ['text()', "'2024-01-02T03:04:05.000Z'"],
  ])('%s does not become a stamp', async (type, values) => {
    const app = await start(table(`at: ${type}`), { rows: [`insert into t values (1, ${values})`] });
    await app.generateRefuses(table('at: utcTimestamp()'), /t\.at: the database would not convert.*adoptStamps/);
    await app.generateRefuses(table('moved: utcTimestamp()'), /t\.moved: the database would not convert/, KEYS.second);
    await app.pushRefuses(table('at: utcTimestamp()'), /t\.at: push would convert/);
  });

  test.each([
    ['core.datetime({ fsp: 6 })', "'2024-01-02 03:04:05.123456'", "utcTimestamp({ mode: 'date' })", /would change/],
    ['core.datetime()', "'2024-01-02 03:04:05'", 'plainDate()', /would change/],
    ['core.timestamp()', 'null', 'utcTimestamp().notNull().defaultNow()', /t\.at holds NULL.*adoptStamps/],
  ])('%s holding %s stops on its way to %s, with our triggers still in place', async (type, value, ours, message) => {
    const app = await start(table(`at: ${type}, ...auditColumns()`), {
      rows: [`insert into t (id, at) values (1, ${value})`],
    });
    await app.pushRefuses(table(`at: ${ours}, ...auditColumns()`), /t\.at/);
    await app.migrationStops(table(`at: ${ours}, ...auditColumns({ version: true })`), message);
  });

  test('an actor that is no number does not become 0', async () => {
    const app = await start(table('...auditColumns({ actor: true })'), {
      rows: ["insert into t (id, created_by) values (1, 'ada')"],
    });
    await app.migrationStops(table("...auditColumns({ actor: { type: 'integer' } })"), /t\.created_by holds a value/);
  });

  test('rows get no zero date from a new column', async () => {
    const app = await start(table(''), { rows: ['insert into t values (1)'] });
    await app.pushRefuses(table('at: utcTimestamp().notNull()'), /no value for the existing rows/);
    await app.migrationStops(table('at: utcTimestamp().notNull()'), /no value for existing rows/);
  });

  test.each([
    ['create view epochs as select unix_timestamp(at) as epoch from t', 'the view epochs'],
    ['alter table t add day date as (date(at))', 'the column day'],
  ])('a conversion names what depends on the column: %s', async (statement, named) => {
    const app = await start(table('at: core.timestamp()'), { byHand: [statement] });
    await app.generateRefuses(table('at: utcTimestamp()'), new RegExp(named));
  });

  test.runIf(line === '0.x')('push does not empty a table for a column without a default', async () => {
    const app = await start(table('at: utcTimestamp()'), { rows: ["insert into t values (1, '2024-01-02')"] });
    await app.pushRefuses(table('at: utcTimestamp().notNull()'), /would delete the rows/);
  });

  test.runIf(line === '0.x')('nor for an integer of ours, whose width MariaDB prints', async ({ skip }) => {
    const schema = "export const t = anyTable('t', { title: text(), ...auditColumns({ version: true }) });";
    const app = await start(schema, { rows: ["insert into t (title) values ('kept')"] });
    if (!(await isMariadb(app.db))) skip('needs MariaDB');
    await app.pushRefuses(schema, /t\.version: push would take int/);
  });

  test.each([
    ['datetime(6)', "'2024-01-02 03:04:05.123456'", /would change/],
    ['bigint', '1701101010101', /t\.at is not the datetime/],
    ['datetime', "'0000-00-00'", /zero date/],
  ])('a DATETIME that is really a %s holding %s stops the migration', async (real, value, message) => {
    const app = await start(table('at: core.datetime()'), {
      rows: [`alter table t modify at ${real}`, `insert into t values (1, ${value})`],
    });
    await app.migrationStops(table("at: utcTimestamp({ mode: 'date' })"), message);
  });

  test('a DATETIME that is really a TIMESTAMP keeps its instant', async () => {
    const app = await start(table('at: core.datetime()'), {
      byHand: ['alter table t modify at timestamp null'],
      rows: ['insert into t values (1, from_unixtime(1704164645))'],
    });
    await app.applies(table('at: utcTimestamp()'));
    expect(await app.db.query('select cast(at as char) as at from t')).toEqual([{ at: '2024-01-02 03:04:05.000000' }]);
  });

  test('a DATETIME gains digits and keeps its values', async () => {
    const app = await start(table('created_at: core.datetime()'), {
      rows: ["insert into t values (1, '2024-01-02 03:04:05')"],
    });
    expect(await app.applies(table('...auditColumns({ updatedAt: false })'))).toEqual(app.before);
  });
});
