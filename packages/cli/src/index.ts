export { createReport, type Report, type ReportOptions } from './report/report.js';
export { RunRecorder } from './report/run-recorder.js';
export type { JobFunction } from './jobs/run-module.js';
export { accountFor } from './bench/account.js';
export { sweepPage, sweepTable } from './bench/present.js';
export { sweep } from './bench/sweep.js';
