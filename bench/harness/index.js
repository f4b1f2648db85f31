// What a file in bench/cases needs. docs/benchmarks.md says how to add a case.

/** A contender, or a maker of data, that is the function `name` in bench/peers/`file`. */
export function python(file, name) {
  return { file, name };
}

/** A full-size count at the scale of this run. */
export function scaled(count, scale, least = 100) {
  return Math.max(least, Math.round(count * scale));
}

/** The middle value, or the mean of the middle two. */
export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
