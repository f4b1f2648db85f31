import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import { describeData } from '../data/describe-data.js';
import type { ReadFlags } from '../data/read-data.js';
import { describeModel } from '../models/describe-model.js';
import type { CommandContext } from '../run.js';

/** `kindling describe <data|model>` */
export default async function describe([path]: string[], options: ReadFlags, context: CommandContext): Promise<void> {
  const metadata = await stat(join(path, 'metadata')).catch(() => undefined);
  await (metadata?.isDirectory() ? describeModel(path, context) : describeData(path, options, context));
}
