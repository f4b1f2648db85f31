// Fits a pipeline with checkpoints, and is killed half way. Argument: the folder of checkpoints.
import * as ml from '../../../../dist/index.js';
import { ROWS, textPipeline } from './text-job.js';

const session = await ml.Session.create({ workers: 1, partitions: 3 });
await textPipeline(ml).fit(session.fromRows(ROWS), {
  checkpoint: { path: process.argv[2], everySeconds: 0 },
  onProgress: ({ iteration }) => iteration === 5 && process.kill(process.pid, 'SIGKILL'),
});
