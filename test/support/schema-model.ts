// A schema as plain data, the changes that people make to one, and its source text.

const nextType = (type, dialect) =>
  type !== 'text()' ? 'text()' : /sqlite|turso/.test(dialect) ? 'core.numeric()' : 'core.varchar({ length: 40 })';

/** The changes that make sense in a dialect. */
export function changesFor(dialect) {
  const postgresOnly = ['moveTable', 'toggleZone', 'changeClock', 'toggleCounter', 'renameCounter', 'describe'];
  const absent = { postgresql: [], mysql: postgresOnly }[dialect] ?? [...postgresOnly, 'toggleSkip'];
  return Object.keys(changes).filter((name) => !absent.includes(name));
}

/** Each change edits the model. One that returns `renames` needs that answer at drizzle-kit's prompts. */
export const changes = {
  addTable({ tables, fresh, pick, dialect }) {
    if (tables.length >= 4) return false;
    const columns = [{ name: fresh('column'), type: 'integer()' }];
    return tables.push({
      name: fresh('table'),
      schema: dialect === 'postgresql' ? pick([undefined, 'one', 'two']) : undefined,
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
  retypeColumn: ({ table, dialect }) =>
    Object.assign(table.columns[0], { type: nextType(table.columns[0].type, dialect) }),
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
  toggleVersion: ({ table: { audit } }) => audit && Object.assign(audit, { version: !audit.version }),
  toggleActor: ({ table: { audit } }) => audit && Object.assign(audit, { actor: !audit.actor }),
  toggleSkip: ({ table }) => Object.assign(table, { skip: !table.skip }),
  toggleCounter: ({ table, fresh }) => Object.assign(table, { counter: table.counter ? undefined : fresh('counter') }),
  renameCounter: ({ table, fresh }) => table.counter && renames(Object.assign(table, { counter: fresh('counter') })),
  describe: ({ table, pick, fresh }) =>
    Object.assign(table.columns[0], { text: pick([undefined, fresh('text'), fresh('text')]) }),
  changeParent: ({ table, tables, pick }) =>
    Object.assign(table, { parent: pick(tables.slice(0, tables.indexOf(table) + 1)) }),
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

const portableTrigger = (key, dialect) =>
  `timing: 'after', events: ['update'], when: ({ NEW, OLD }) => sql\`\${NEW.${key}} <> \${OLD.${key}}\`, body: ({ NEW }) => sql\`${dialect === 'mysql' ? 'DO' : 'SELECT'} \${NEW.${key}};\``;

export function sourceOf(tables, dialect) {
  const schemas = [...new Set(tables.map(({ schema }) => schema).filter(Boolean))];
  const declarations = tables.map((table, index) => {
    const [self, watched] = [`t${index}`, table.columns[0].name];
    const parent =
      tables.includes(table.parent) &&
      (table.parent !== table || dialect !== 'mysql') &&
      table.parent.audit &&
      table.parent.audit.updatedAt !== false &&
      `t${tables.indexOf(table.parent)}`;
    return [
      `export const ${self} = ${table.schema ? `${table.schema}.table` : 'anyTable'}('${table.name}', { ${fieldsOf(table)} });`,
      table.trigger &&
        `trigger(${self}, 'watch', { ${dialect === 'postgresql' ? TRIGGERS[table.trigger](watched, self) : portableTrigger(watched, dialect)} });`,
      parent && `touchParent(${self}, ${parent}, { columns: [${self}.id], references: [${parent}.id] });`,
    ];
  });
  return [...schemas.map((name) => `export const ${name} = pgSchema('${name}');`), ...declarations.flat()]
    .filter(Boolean)
    .join('\n');
}

function fieldsOf({ columns, audit, skip, counter }) {
  const options = audit && {
    ...audit,
    migrateFrom: audit.withTimezone === false ? undefined : 'UTC',
    skipUnchanged: Boolean(skip) && audit.triggers !== false && { ignore: columns.slice(1).map(({ name }) => name) },
  };
  return [
    'id: integer()',
    ...columns.map(({ name, type, text }) => `${name}: described(${type}, ${JSON.stringify({ description: text })})`),
    counter && `${counter}: scopedCounter({ within: ['${columns[0].name}'] })`,
    options && `...auditColumns(${JSON.stringify(options)})`,
  ]
    .filter(Boolean)
    .join(', ');
}
