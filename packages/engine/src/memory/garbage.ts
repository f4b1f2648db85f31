/** Past V8's allowance for memory outside its heap, so that it starts an incremental collection. */
const PROMPT_BYTES = 256 * 2 ** 20;

/**
 * Makes a collection start soon. An arena is unmapped when the collector finds it, but V8 does not count shared memory as
 * a reason to look. It does count a plain buffer, which costs nothing while it is untouched.
 */
export function promptCollection(): void {
  Buffer.allocUnsafeSlow(PROMPT_BYTES);
}
