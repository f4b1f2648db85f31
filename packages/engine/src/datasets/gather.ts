import { PartitionSet } from '../scheduler/partition-set.js';
import { inputWork } from '../scheduler/recipes.js';
import { Dataset } from './dataset.js';
import type { Job } from './job.js';

/** A partition for each group: the list of those partitions of `dataset`, uncopied. It lasts as long as `job`. */
export async function gatherPartitions<Partition>(
  job: Job,
  dataset: Dataset<Partition>,
  groups: readonly (readonly number[])[],
): Promise<Dataset<Partition[]>> {
  using computed = await job.materialize(await dataset.open(job));
  const { values } = computed;
  const members = groups.map((group) => group.map((index) => values[index]));
  const grouped = job.hold(PartitionSet.grouping(job.scheduler.memory, members));
  return new Dataset(job.scheduler, () => inputWork(grouped), job.signal);
}
