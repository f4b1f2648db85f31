import type { ReadFlags } from '../data/read-data.js';
import type { ReportFlags } from '../report/command-report.js';
import type { CommonOptions } from '../run.js';
import type { FitFlags } from '../train/fitter.js';

/** The flags of `kindling submit`. */
export interface SubmitOptions extends CommonOptions, ReadFlags, ReportFlags, FitFlags {
  readonly dryRun?: boolean;
}
