import { param, type ParamSpec } from '../params/param-spec.js';

/** What a stage does with a value that it has no output for. */
export type HandleInvalid = 'error' | 'skip' | 'keep';

/** Declares handleInvalid. `what` names the values, and `kept` says what "keep" does with them. */
export function handleInvalidParam(what: string, kept: string): ParamSpec<HandleInvalid> {
  const doc = `What to do with ${what}: "error" fails, "skip" drops the row, and "keep" ${kept}.`;
  return param.oneOf(['error', 'skip', 'keep'])(doc, { default: 'error' });
}
