import { readdirSync } from 'node:fs';
import { basename } from 'node:path';

const folder = new URL('../cases/', import.meta.url);

/** A JVM takes longer to start and warm up than a small case to run, so a quick run of everything starts one. */
const QUICK_SPARK_CASE = 'logistic-dense';

function withQuickPeers(benchCase) {
  const { spark: _, ...contenders } = benchCase.contenders;
  return benchCase.name === QUICK_SPARK_CASE ? benchCase : { ...benchCase, contenders };
}

/** The name of each file in bench/cases. */
export const suites = readdirSync(folder)
  .filter((name) => name.endsWith('.js'))
  .map((name) => basename(name, '.js'));

/** A suite's cases. Its default export is a function from `{ scale, cores, quick }` to a list of them. */
export async function loadSuite(suite, { scale, cores, quick }) {
  const { default: casesAt } = await import(new URL(`${suite}.js`, folder));
  return (await casesAt({ scale, cores, quick })).map((benchCase) => ({ ...benchCase, suite }));
}

/** The data of another suite's case. */
export async function dataOf(suite, caseName, settings) {
  return (await loadSuite(suite, settings)).find(({ name }) => name === caseName).data;
}

/** The cases that `names` pick out by case or by suite. With no names, all but those marked `onRequest`. */
export async function selectCases(names, settings) {
  const wanted = names.length > 0 && names.every((name) => suites.includes(name)) ? [...new Set(names)] : suites;
  const cases = (await Promise.all(wanted.map((suite) => loadSuite(suite, settings)))).flat();
  const unknown = names.find((name) => !cases.some((each) => each.name === name || each.suite === name));
  if (unknown) {
    throw new Error(
      `There is no case or suite "${unknown}". The cases are: ${cases.map(({ name }) => name).join(', ')}.`,
    );
  }
  if (names.length === 0) {
    const usual = cases.filter((each) => !each.onRequest);
    return settings.quick && !settings.peers ? usual.map(withQuickPeers) : usual;
  }
  return cases.filter((each) => names.includes(each.name) || names.includes(each.suite));
}
