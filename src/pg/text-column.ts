import { customType, type PgCustomColumnBuilder } from 'drizzle-orm/pg-core';
import { type Codec, withCodec } from '../model/codec-column.js';
import { StampsError, show } from '../time/errors.js';

/** The builder of a column that travels as text. The type is spelt so that both Drizzle lines accept it. */
export type TextColumnBuilder<Name extends string, Data, Param = string> = PgCustomColumnBuilder<{
  name: Name;
  dataType: 'custom';
  columnType: 'PgCustomColumn';
  data: Data;
  driverParam: Param;
  enumValues: undefined;
}>;

/** A PostgreSQL type that is exchanged with the driver as text. */
export interface TextType<Data> {
  /** Spelt as Drizzle's built-in column spells it, so that swapping one for the other changes nothing. */
  sqlType: string;
  /** Tells Drizzle 1.x to leave the text alone and to split arrays. Drizzle 0.x ignores it. */
  drizzleCodec: string;
  write(value: unknown): string;
  read(text: string): Data;
}

/** Makes a column builder for a {@link TextType}. */
export function textColumn<Name extends string, Data>(name: Name, type: TextType<Data>): TextColumnBuilder<Name, Data> {
  const params = { dataType: () => type.sqlType, codec: type.drizzleCodec };
  const builder: object = customType(params)(name);
  return withCodec(builder, codecFor(type)) as TextColumnBuilder<Name, Data>;
}

function codecFor<Data>({ write, read }: TextType<Data>): Codec<Data | null> {
  // The server prints no trailing zeros, and `push` compares defaults as text.
  const plain = (value: unknown): string => write(value).replace(/(\.\d*[1-9])0+(?!\d)|\.0+(?!\d)/, '$1');
  const element = (value: unknown): string => {
    if (Array.isArray(value)) return `{${value.map(element).join(',')}}`;
    if (value === null) return 'NULL';
    return plain(value).includes(' ') ? `"${plain(value)}"` : plain(value);
  };
  return {
    encode: write,
    literal: (value) => `'${Array.isArray(value) ? element(value) : plain(value)}'`,
    decode(stored) {
      // Drizzle 0.x hands over a null in an array as this text.
      if (typeof stored === 'string') return stored === 'NULL' ? null : read(stored);
      throw new StampsError(
        'UNREADABLE_VALUE',
        `the driver gave ${show(stored)} where the server's text was expected, so precision may be lost. Remove the driver's own parser for this type.`,
      );
    },
  };
}
