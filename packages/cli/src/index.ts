export { createReport, type Report, type ReportOptions } from './report/report.js';
export { RunRecorder } from './report/run-recorder.js';
export type { JobFunction } from './jobs/run-module.js';
