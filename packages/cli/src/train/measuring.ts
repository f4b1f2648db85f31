import type { Transformer } from '@kindling/core';
import type { CommandContext } from '../run.js';

/**
 * Runs `measure` as the command's phase `evaluate`. If it fails, the fit is not lost: the model is saved at `path`,
 * though never over an earlier one, which was measured.
 */
export async function measuring<T>(
  model: Transformer,
  path: string | undefined,
  { progress, signal }: CommandContext,
  measure: () => Promise<T>,
): Promise<T> {
  try {
    return await progress.phase('evaluate', 'Evaluating', measure);
  } catch (error) {
    if (path !== undefined && !signal.aborted) {
      await model.save(path, { signal }).then(
        () => progress.note(`The model could not be measured, but is saved in ${path}`),
        // The failure to measure is the one to tell.
        () => undefined,
      );
    }
    throw error;
  }
}
