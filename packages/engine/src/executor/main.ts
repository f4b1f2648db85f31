// The module that each thread of the pool loads.
import { DriverLink } from './driver-link.js';
import type { Shift, ShiftReport } from './protocol.js';
import { Executor } from './run-shift.js';

const executor = new Executor(new DriverLink());

/** The one function that the pool calls. */
export default function runShift(shift: Shift): Promise<ShiftReport> {
  return executor.run(shift);
}
