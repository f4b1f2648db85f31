import { stat } from 'node:fs/promises';
import { FileError } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';

/** Whether a job is a module or a YAML or JSON file. Anything else is refused. */
export async function kindOfJob(path: string): Promise<'module' | 'file'> {
  if (!(await stat(path).catch(() => undefined))?.isFile()) {
    throw new FileError(`There is no job file at ${JSON.stringify(path)}. Check the path.`);
  }
  if (/\.(m?ts|[cm]?js)$/.test(path)) return 'module';
  if (/\.(ya?ml|json)$/i.test(path)) return 'file';
  throw new ParamError(`${JSON.stringify(path)} is not a job. Its name must end in .ts, .js, .yaml or .json.`);
}
