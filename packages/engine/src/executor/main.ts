// The module that each thread of the pool loads.
import { DriverLink } from './driver-link.js';
import type { Shift, ShiftReport } from './protocol.js';
import { Executor } from './run-shift.js';

const executor = new Executor(new DriverLink());

/**
 * The one function that the pool calls. It must not be the default export: the pool loads this module with `require`,
 * and Node 20 aborts the process if a thread is ended while it wraps a default export.
 */
export function runShift(shift: Shift): Promise<ShiftReport> {
  return executor.run(shift);
}
