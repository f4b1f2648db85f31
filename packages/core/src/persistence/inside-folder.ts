import { join } from 'node:path';
import { quote } from '@kindling/engine';
import { ModelError } from './errors.js';

/** A path under `folder`. Names are built from saved uids, which must not lead anywhere else. */
export function insideFolder(folder: string, name: string): string {
  if (name.split(/[/\\]/).includes('..')) {
    throw new ModelError(`The stage folder ${quote(name)} lies outside the model, so the model cannot be used.`);
  }
  return join(folder, name);
}
