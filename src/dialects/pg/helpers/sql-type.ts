/** An SQL type, whichever way Drizzle, a person or the server spelt it. */
export interface SqlType {
  name: string;
  /** What stands in its brackets, such as a length. */
  size: string;
  /** For a type with a time of day: the digits after the seconds. */
  digits: number;
  array: boolean;
}

const SPELLINGS: [RegExp, string][] = [
  [/\(.*\)|without time zone|\[\d*\]|"|^.*\./g, ''],
  [/\s*with time zone/, 'tz'],
  [/character varying/, 'varchar'],
  [/character/, 'char'],
  [/^(serial|int4?)$/, 'integer'],
  [/(big|small)serial/, '$1int'],
  [/ /g, ''],
];

const ALIASES: Record<string, string> = {
  int2: 'smallint',
  int8: 'bigint',
  bool: 'boolean',
  float4: 'real',
  float8: 'doubleprecision',
  decimal: 'numeric',
};

/** Takes a type apart. */
export function parseType(type: string): SqlType {
  const spelt = SPELLINGS.reduce((text, [from, to]) => text.replace(from, to), type.toLowerCase());
  const name = ALIASES[spelt] ?? spelt;
  const given = /\((.*)\)/.exec(type.toLowerCase())?.[1]?.replaceAll(' ', '').replace(/,0$/, '');
  const size = given ?? (name === 'char' || name === 'bit' ? '1' : '');
  return { name, size, digits: Number(size || 6), array: type.endsWith(']') };
}
