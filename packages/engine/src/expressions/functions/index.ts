export * from './aggregates.js';
export * from './dates.js';
export * from './general.js';
export * from './maths.js';
export * from './strings.js';
export { expr } from '../parser/parse-expression.js';
