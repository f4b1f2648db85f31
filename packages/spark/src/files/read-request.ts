import { quote, type Field, type FileReport, type ReadOptions } from '@kindling/engine';
import type { Client } from '../client/client.js';
import type { Message } from '../client/protocol.js';
import { refusal } from '../errors.js';
import type { Sample } from './sample.js';

/** Files for the cluster to read. */
export interface ReadRequest {
  readonly client: Client;
  readonly paths: readonly string[];
  readonly options: ReadOptions;
  readonly sample: () => Promise<Sample>;
}

/** Files as a relation whose columns are `fields`, and what was found out on the way. */
export interface Table extends Partial<Pick<FileReport, 'numRows' | 'settings' | 'notes'>> {
  readonly relation: Message;
  readonly fields: readonly Field[];
}

/** The settings of the local reader that Spark's has no match for, each with a test of the values that do no harm. */
const HARMLESS: { readonly [Name in keyof ReadOptions]: (value: NonNullable<ReadOptions[Name]>) => boolean } = {
  encoding: (value) => /^(utf-?8|(us-)?ascii)$/i.test(value),
  delimiter: (value) => value !== 'whitespace',
  decimal: (value) => value === '.',
  skipRows: (value) => value === 0,
  skipFooter: (value) => value === 0,
  unitsRow: (value) => !value,
  keepBlankRows: (value) => !value,
  zeroBased: (value) => !value,
};

/** Refuses settings, whether given or detected, under which Spark would read other values. */
export function checkSettings([path]: readonly string[], settings: ReadOptions): void {
  for (const [name, isHarmless] of Object.entries(HARMLESS)) {
    const value = settings[name as keyof ReadOptions];
    if (value === undefined || isHarmless(value as never)) continue;
    throw refusal(
      `Reading ${JSON.stringify(path)} with ${name} = ${quote(value)}`,
      'Read it in a local session, and write it as Parquet.',
    );
  }
}

/** Spark's name for what to do with a malformed row. */
export const modeOf = ({ dropMalformed }: ReadOptions): string => (dropMalformed ? 'DROPMALFORMED' : 'FAILFAST');
