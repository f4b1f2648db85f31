import { writeFile } from 'node:fs/promises';
import { Transformer } from '@kindling/core';
import { checkOptionNames, DataFrame, quote, throwIfAborted, writeAtomically } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import type { Assessment } from '../models/assess.js';
import type { Point } from './content.js';
import { RunRecorder } from './run-recorder.js';

/** What a report is about. It shows whatever these allow. */
export interface ReportOptions {
  readonly title?: string;
  /** A fitted model or pipeline. */
  readonly model?: Transformer;
  /** Rows for the model to be measured on, with their labels, as `model.transform` takes them. */
  readonly data?: DataFrame;
  /** The stages and tasks to show. */
  readonly run?: RunRecorder;
  readonly signal?: AbortSignal;
}

/** What the command knows besides. */
export interface ReportParts extends ReportOptions {
  readonly assessment?: Assessment;
  readonly columns?: readonly { readonly name: string; readonly use: string }[];
  readonly losses?: readonly Point[];
}

/** One HTML page that needs nothing else, and its charts. */
export interface Report {
  readonly html: string;
  /** Each chart as an SVG document, by a name such as `roc` or `timeline`. */
  readonly charts: Readonly<Record<string, string>>;
  /** Writes the page, whole or not at all. */
  save(path: string, options?: { readonly overwrite?: boolean; readonly signal?: AbortSignal }): Promise<void>;
}

/** @internal */
export async function buildReport(parts: ReportParts): Promise<Report> {
  const [{ renderPage }, { sectionsOf }] = await Promise.all([import('./page.js'), import('./sections.js')]);
  const page = renderPage(parts.title ?? 'Kindling report', await sectionsOf(parts));
  const save: Report['save'] = async (path, options = {}) => {
    checkOptionNames('save', options, ['overwrite', 'signal']);
    await writeAtomically(path, options, async (temporary) => {
      await writeFile(temporary, page.html);
      throwIfAborted(options.signal);
    });
  };
  return { ...page, save };
}

/** Makes a report on a model, on how a job ran, or on both. */
export async function createReport(options: ReportOptions): Promise<Report> {
  checkOptionNames('createReport', options, ['title', 'model', 'data', 'run', 'signal']);
  const { title, model, data, run } = options;
  const checks = [
    ['title', title, typeof title === 'string', 'text'],
    ['model', model, model instanceof Transformer, 'a fitted model'],
    ['data', data, data instanceof DataFrame, 'a DataFrame'],
    ['run', run, run instanceof RunRecorder, 'a RunRecorder'],
  ] as const;
  for (const [name, value, isRight, wanted] of checks) {
    if (value !== undefined && !isRight)
      throw new ParamError(`createReport's ${name} must be ${wanted}, not ${quote(value)}.`);
  }
  if (!model && (data || !run))
    throw new ParamError('createReport needs a model, a run, or both. Its data is for the model.');
  return buildReport(options);
}
