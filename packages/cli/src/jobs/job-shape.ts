// The keys of a job file. Stages are checked by their own declared params, in job-stages.ts.
import * as z from 'zod';
import { quote, suggest } from '@kindling/engine';
import type { JobDocument, Place } from './job-document.js';

/** An object that refuses other keys, and suggests the nearest of its own. */
function keys<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) => (issue.code === 'unrecognized_keys' ? Object.keys(shape).join(' ') : undefined),
  });
}

const text = (doc: string): z.ZodString => z.string().min(1).describe(doc);
const names = (doc: string): z.ZodArray<z.ZodString> => z.array(z.string()).describe(doc);
const scalar = z.union([z.string(), z.number(), z.boolean()]);

/** A stage or pipeline step. The published schema lists every class in its place. */
export const STAGE = z.unknown();
/** The same, for an evaluator. */
export const EVALUATOR = z.unknown();

const STEP = keys({
  filter: text("Keeps the rows where this expression, in Spark's SQL, is true."),
  withColumns: z
    .record(z.string(), scalar)
    .describe("Adds or replaces columns: each name with its expression, in Spark's SQL."),
  select: names('Keeps these columns.'),
  drop: names('Leaves out these columns.'),
  dropNulls: names('Leaves out the rows with a null or NaN in any of these columns.'),
  sql: text("A query, in DuckDB's dialect, on the rows so far as the table `data`."),
}).partial();

/** A whole job. */
export const JOB = keys({
  $schema: z.string().optional(),
  vars: z
    .record(z.string(), scalar)
    .describe('Values for ${name} in the rest of the file. `name=value` arguments override them.')
    .optional(),
  source: keys({
    path: text('A file, folder or glob, from the folder of the job file.'),
    options: z
      .record(z.string(), z.unknown())
      .describe('Options of session.read.file, such as format or header.')
      .optional(),
  }).describe('The data.'),
  preparation: z
    .array(STEP)
    .describe('Steps that shape the rows before they are split. They are not saved in the model.')
    .optional(),
  stages: z.array(STAGE).min(1).describe("The pipeline: each stage's class, with its params."),
  tuning: keys({
    grid: z.record(z.string(), z.array(z.unknown()).min(1)).describe('The values to try, by "Class.param".'),
    folds: z.int().min(2).describe('The folds of the cross-validation: 3 by default.').optional(),
    parallelism: z.int().min(1).describe('How many candidates are fitted at once.').optional(),
  })
    .describe('A search, which ranks candidates by the first evaluator.')
    .optional(),
  evaluation: keys({
    holdout: z
      .number()
      .min(0)
      .lt(1)
      .describe('The share of rows kept aside for the metrics: 0.2 by default.')
      .optional(),
    seed: z.int().describe('The seed of the split and of the folds: 42 by default.').optional(),
    evaluators: z.array(EVALUATOR).min(1).describe('By default, the usual metrics of the last learner.').optional(),
  })
    .describe('How the model is measured.')
    .optional(),
  outputs: keys({
    model: text('A folder for the fitted pipeline.'),
    predictions: text('A file for the measured rows with their predictions, in the format of its extension.'),
    metrics: text('A file for the metrics, as JSON.'),
    report: text('A file for the HTML report.'),
    overwrite: z.boolean().describe('Whether outputs that are already there are replaced.'),
  })
    .partial()
    .describe('What is written, from the folder of the job file.')
    .optional(),
});

/** A job whose keys have been checked. */
export type Job = z.infer<typeof JOB>;

/** One step of the preparation. */
export type Step = z.infer<typeof STEP>;

const KINDS: Partial<Record<string, string>> = {
  array: 'a list',
  object: 'a mapping',
  record: 'a mapping',
  string: 'text',
  int: 'a whole number',
  boolean: 'true or false',
};

function describeIssue(issue: z.core.$ZodIssue): string {
  const subject = issue.path.findLast((key) => typeof key === 'string') ?? 'The job';
  if (issue.code === 'invalid_type') {
    const wanted = KINDS[issue.expected] ?? `a ${issue.expected}`;
    const hint = subject === 'source' ? ', as in "source: { path: data.csv }"' : '';
    return issue.input === undefined
      ? `${subject} is missing. It must be ${wanted}${hint}.`
      : `${subject} must be ${wanted}${hint}, not ${quote(issue.input)}.`;
  }
  return `${subject} cannot be ${quote(issue.input)}. ${issue.message}.`;
}

/** The job, unless its keys or their types are wrong, which is recorded in the document. */
export function checkShape(document: JobDocument): Job | undefined {
  const { data, error } = JOB.safeParse(document.value, { reportInput: true });
  for (const issue of error?.issues ?? []) {
    if (issue.code !== 'unrecognized_keys') document.problem(issue.path, describeIssue(issue));
    else {
      const known = issue.message.split(' ');
      for (const key of issue.keys)
        document.problem([...issue.path, key] as Place, `There is no key ${quote(key)} here. ${suggest(key, known)}`);
    }
  }
  return data;
}
