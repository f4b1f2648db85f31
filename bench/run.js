// npm run bench: times Kindling beside its peers. See docs/benchmarks.md.
import { availableParallelism } from 'node:os';
import { InvalidArgumentError, program } from 'commander';
import { measureBandwidth } from './harness/bandwidth.js';
import { selectCases } from './harness/cases.js';
import { describeRun, formatCase, formatRun } from './harness/report.js';
import { runCase } from './harness/run-case.js';

const QUICK_SCALE = 0.02;

function positive(text) {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('It must be a number above 0.');
  return Number(text);
}

program
  .name('npm run bench --')
  .argument('[cases...]', 'cases or suites to run (default: all)')
  .option('--quick', `one run of each contender, at scale ${QUICK_SCALE}`)
  .option('--scale <factor>', 'multiply the size of the data', positive)
  .option('--peers <names>', 'only these peers, such as spark,sklearn, or none', (text) => text.split(','))
  .option('--runs <count>', 'timed runs of each contender (default: 3)', positive)
  .option('--cores <count>', 'cores for each contender', positive, Math.min(2, availableParallelism()))
  .option('--json', 'print JSON on stdout, and the tables on stderr')
  .option('--list', 'list the cases')
  .option('--verbose', "show the contenders' own output")
  .parse();

const { quick = false, json, list, ...options } = program.opts();
const settings = { scale: quick ? QUICK_SCALE : 1, runs: quick ? 1 : undefined, quick, ...options };
const cases = await selectCases(program.args, settings).catch((error) => program.error(error.message, { exitCode: 2 }));

if (list) for (const { suite, name, title } of cases) console.log(`${name} (${suite}): ${title}`);
else {
  const print = json ? console.error : console.log;
  settings.bandwidthGBs = await measureBandwidth(settings.cores);
  const report = { ...describeRun(settings), cases: [] };
  print(formatRun(describeRun(settings)));
  for (const benchCase of cases) {
    try {
      const started = performance.now();
      const result = await runCase(benchCase, settings);
      report.cases.push({ ...result, elapsedSeconds: (performance.now() - started) / 1000 });
      print(formatCase(result));
      if (Object.values(result.contenders).some(({ error }) => error)) process.exitCode = 1;
    } catch (error) {
      report.cases.push({ name: benchCase.name, title: benchCase.title, error: error.message });
      print(`${benchCase.name} FAILED. ${error.message}\n`);
      process.exitCode = 1;
    }
  }
  if (json) console.log(JSON.stringify(report, null, 2));
}
