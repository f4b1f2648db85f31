/** Cuts runs of rows into partitions of exactly `batchRows`, but for the last. A piece is a run's rows from `skip` up to `end`. */
export function cutIntoPartitions<Run extends { readonly numRows: number }>(
  runs: Iterable<Run>,
  batchRows: number,
): (Run & { skip: number; end: number })[][] {
  const partitions: (Run & { skip: number; end: number })[][] = [[]];
  let room = batchRows;
  for (const run of runs) {
    for (let skip = 0, end = 0; skip < run.numRows; room -= end - skip, skip = end) {
      if (room === 0) {
        partitions.push([]);
        room = batchRows;
      }
      end = Math.min(run.numRows, skip + room);
      partitions.at(-1)!.push({ ...run, skip, end });
    }
  }
  return partitions;
}
