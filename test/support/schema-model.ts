// A schema as plain data, the changes that people make to one, and its source text.

const NEXT_TYPE = {
  'integer()': "pg.bigint({ mode: 'number' })",
  "pg.bigint({ mode: 'number' })": 'text()',
  'text()': 'pg.varchar({ length: 40 })',
  'pg.varchar({ length: 40 })': 'text()',
};

/** Each change edits the model. One that returns `renames` needs that answer at drizzle-kit's prompts. */
export const changes = {
  addTable({ tables, fresh, pick }) {
    if (tables.length >= 4) return false;
    const columns = [{ name: fresh('column'), type: 'integer()' }];
    return tables.push({
      name: fresh('table'),
      schema: pick([undefined, 'one', 'two']),
      columns,
      audit: {},
      trigger: pick([undefined, 'when']),
    });
  },
  dropTable: ({ tables, table }) => tables.length > 2 && tables.splice(tables.indexOf(table), 1),
  renameTable: ({ table, fresh }) => renames(Object.assign(table, { name: fresh('table') })),
  moveTable({ table, pick }) {
    return renames(
      Object.assign(table, { schema: pick([undefined, 'one', 'two'].filter((name) => name !== table.schema)) }),
    );
  },
  addColumn: ({ table, fresh }) =>
    table.columns.length < 3 && table.columns.unshift({ name: fresh('column'), type: 'integer()' }),
  dropColumn: ({ table }) => table.columns.length > 1 && table.columns.shift(),
  renameColumn: ({ table, fresh }) => renames(Object.assign(table.columns[0], { name: fresh('column') })),
  retypeColumn: ({ table }) => Object.assign(table.columns[0], { type: NEXT_TYPE[table.columns[0].type] }),
  toggleAudit: ({ table }) => Object.assign(table, { audit: table.audit ? undefined : {} }),
  renameStamp({ table, pick, fresh }) {
    const role = pick(['createdAt', 'updatedAt']);
    return (
      table.audit && table.audit[role] !== false && renames(Object.assign(table.audit, { [role]: fresh('stamp') }))
    );
  },
  toggleStamp({ table: { audit }, pick }) {
    const [role, other] = pick([
      ['createdAt', 'updatedAt'],
      ['updatedAt', 'createdAt'],
    ]);
    return (
      audit && audit[other] !== false && Object.assign(audit, { [role]: audit[role] === false ? undefined : false })
    );
  },
  changePrecision: ({ table: { audit }, pick }) =>
    audit &&
    Object.assign(audit, { precision: pick([undefined, 0, 3].filter((digits) => digits !== audit.precision)) }),
  toggleZone: ({ table: { audit } }) => audit && Object.assign(audit, { withTimezone: audit.withTimezone === false }),
  changeClock: ({ table: { audit }, pick }) =>
    audit && Object.assign(audit, { clock: pick(['transaction', 'statement', 'wall']) }),
  toggleTriggers: ({ table: { audit } }) => audit && Object.assign(audit, { triggers: audit.triggers === false }),
  changeTrigger: ({ table, pick }) =>
    Object.assign(table, {
      trigger: pick([undefined, 'when', 'updateOf', 'transition'].filter((kind) => kind !== table.trigger)),
    }),
};

const renames = () => 'renames';

const TRIGGERS = {
  when: (key) =>
    `timing: 'before', events: ['update'], when: ({ NEW, OLD }) => sql\`\${NEW.${key}} <> \${OLD.${key}}\`, body: ({ NEW }) => sql\`PERFORM \${NEW.${key}};\``,
  updateOf: (key, table) =>
    `timing: 'after', events: ['insert', 'update'], updateOf: [${table}.${key}], body: ({ NEW }) => sql\`PERFORM \${NEW.${key}};\``,
  transition: (key, table) =>
    `timing: 'after', events: ['update'], forEach: 'statement', transitionTables: { new: 'rows' }, body: ({ name }) => sql\`PERFORM \${name(${table}.${key})} FROM rows;\``,
};

export function sourceOf(tables) {
  const schemas = [...new Set(tables.map(({ schema }) => schema).filter(Boolean))];
  const declarations = tables.map(({ name, schema, columns, audit, trigger }, index) => {
    const options =
      audit && JSON.stringify({ ...audit, migrateFrom: audit.withTimezone === false ? undefined : 'UTC' });
    const fields = [
      'id: integer()',
      ...columns.map((column) => `${column.name}: ${column.type}`),
      options && `...auditColumns(${options})`,
    ];
    return `export const t${index} = ${schema ? `${schema}.table` : 'pgTable'}('${name}', { ${fields.filter(Boolean).join(', ')} });
      ${trigger ? `trigger(t${index}, 'watch', { ${TRIGGERS[trigger](columns[0].name, `t${index}`)} });` : ''}`;
  });
  return [...schemas.map((name) => `export const ${name} = pgSchema('${name}');`), ...declarations].join('\n');
}
