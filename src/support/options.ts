import { StampsError, show, typeTag } from './errors.js';

/** What one option may hold. */
export interface Rule {
  /** Completes the sentence "It must be …". */
  expected: string;
  accepts(value: unknown): boolean;
}

/** A rule for each option of `T`. */
export type Rules<T> = { [Key in keyof T]-?: Rule };

/** Accepts exactly the given values. */
export function oneOf(...values: unknown[]): Rule {
  const listed = values.map(show).join(', ');
  return { expected: values.length > 1 ? `one of ${listed}` : listed, accepts: (value) => values.includes(value) };
}

/** Accepts what any of the rules accepts. */
export function either(...rules: Rule[]): Rule {
  return {
    expected: rules.map((rule) => rule.expected).join(', or '),
    accepts: (value) => rules.some((rule) => rule.accepts(value)),
  };
}

/** Accepts an array of at least `fewest` items, which all pass `item`. */
export function listOf(item: Rule, fewest: 0 | 1 = 1): Rule {
  return {
    expected: `${fewest ? 'a non-empty array' : 'an array'} in which each item is ${item.expected}`,
    accepts: (value) => Array.isArray(value) && value.length >= fewest && value.every((entry) => item.accepts(entry)),
  };
}

/** Accepts a function. */
export function someFunction(example: string): Rule {
  return { expected: `a function, such as ${example}`, accepts: (value) => typeof value === 'function' };
}

/** Accepts `true` and `false`. */
export const flag: Rule = { expected: 'true or false', accepts: (value) => typeof value === 'boolean' };

/** Accepts 1, 2, 3 and so on. */
export const positive: Rule = {
  expected: 'a whole number above 0',
  accepts: (value) => Number.isSafeInteger(value) && Number(value) > 0,
};

/** Accepts any text that is not empty. */
export const someText: Rule = {
  expected: 'a non-empty string',
  accepts: (value) => typeof value === 'string' && value !== '',
};

/** Accepts a plain object. Check its contents with another {@link checkOptions}. */
export function shaped(expected: string): Rule {
  return { expected, accepts: (value) => typeTag(value) === 'Object' };
}

/** Refuses unknown options and wrong values. Types do not: drizzle-kit loads schema files without checking them. */
export function checkOptions<T extends object>(
  owner: string,
  options: T,
  rules: Rules<T>,
  required: readonly (keyof T)[] = [],
): void {
  const refuse = (problem: string): never => refuseOption(owner, problem);
  if (typeTag(options) !== 'Object') refuse(`expected an object of options, not ${show(options)}`);
  const known = Object.keys(rules) as (keyof T & string)[];
  for (const key of Object.keys(options)) {
    if (!Object.hasOwn(rules, key)) refuse(`there is no option ${show(key)}. The options are ${known.join(', ')}`);
  }
  for (const key of known) {
    const value = options[key];
    if (value === undefined && !required.includes(key)) continue;
    if (!rules[key].accepts(value)) refuse(`${key} is ${show(value)}. It must be ${rules[key].expected}`);
  }
}

/** Checks the inside of an option that is `true` or an object, and gives it one form. */
export function switchedOn<T extends object>(
  owner: string,
  given: T | boolean | undefined,
  rules: Rules<T>,
  required?: (keyof T)[],
): Partial<T> | undefined {
  if (typeof given !== 'object') return given ? {} : undefined;
  checkOptions(owner, given, rules, required);
  return given;
}

/** Throws the error for a wrong option. */
export function refuseOption(owner: string, problem: string): never {
  throw new StampsError('INVALID_OPTION', `${owner}: ${problem}.`);
}

/** Sorts out the `(name?, options?)` arguments that every column factory takes. */
export function nameAndOptions<T extends object>(
  first: string | T | undefined,
  second: T | undefined,
): [name: string, options: Partial<T>] {
  return typeof first === 'string' ? [first, second ?? {}] : ['', first ?? second ?? {}];
}
