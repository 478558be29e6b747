import { checkOptions, oneOf, someText } from '../../support/options.js';

/** The kinds of finding that only `check --db` can make. */
export const KINDS_WITH_DB = [
  'missing',
  'altered',
  'disabled',
  'orphaned',
  'doubled',
  'repeated',
  'unfit',
  'wrong-default',
  'live-orphans',
  'incomplete',
  'skipped',
] as const;

const KINDS = ['pending', 'out-of-order', 'unsafe-conversion', 'unaudited', ...KINDS_WITH_DB] as const;

/** What `check` can find. */
export type FindingKind = (typeof KINDS)[number];

/** A finding that `check` is not to report. */
export interface Waiver {
  kind: FindingKind;
  /** The finding's `name`: a trigger, a column or a migration. For `unaudited`, the table. */
  name: string;
  /** Waives it on this table only. */
  table?: string;
}

/** Refuses a waiver that could never match. */
export function checkWaiver(waiver: Waiver): void {
  checkOptions('withStamps(), waive', waiver, { kind: oneOf(...KINDS), name: someText, table: someText }, [
    'kind',
    'name',
  ]);
}
