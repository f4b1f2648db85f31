// The command's surface. It imports only the argument parser, so that `--help` is quick; each command loads on use.
import { createRequire } from 'node:module';
import { Command, InvalidArgumentError, Option } from 'commander';
import type { CommandBody, CommonOptions } from './run.js';

const LOG_LEVELS = ['silent', 'error', 'warn', 'info', 'debug'];

function wholeNumber(min: number): (text: string) => number {
  return (text) => {
    if (/^-?\d+$/.test(text) && Number.isSafeInteger(Number(text)) && Number(text) >= min) return Number(text);
    throw new InvalidArgumentError(`Give a whole number${Number.isFinite(min) ? ` of at least ${min}` : ''}.`);
  };
}

function fraction(text: string): number {
  if (text.trim() !== '' && Number(text) >= 0 && Number(text) < 1) return Number(text);
  throw new InvalidArgumentError('Give a number from 0 up to, but not including, 1.');
}

const repeated = (text: string, earlier: string[] = []): string[] => [...earlier, text];

/** Adds the options that every command takes, its examples, and its lazily loaded body. */
function finish<Options extends object>(
  command: Command,
  examples: readonly string[],
  load: () => Promise<{ default: CommandBody<Options> }>,
): void {
  command
    .optionsGroup('Options of every command:')
    .option('--workers <n>', 'executor threads (default: one a core)', wholeNumber(1))
    .option('--partitions <n>', 'partitions of the data (default: by its size)', wholeNumber(1))
    .option('--memory <size>', 'memory for data, such as 4GB; past it, data spills to disk')
    .option('--master <url>', 'run on a Spark Connect server, such as sc://host:15002')
    .option('--read <option=value>', 'override what is detected in files, such as header=false', repeated)
    .option('--json', 'print the result as JSON')
    .addOption(new Option('--log-level <level>', 'log to stderr; silent also hides progress').choices(LOG_LEVELS))
    .addHelpText('after', `\nExamples:\n${examples.map((example) => `  kindling ${example}`).join('\n')}`)
    .action(async () => {
      const [{ run }, body] = await Promise.all([import('./run.js'), load()]);
      await run(body.default, command.args, command.opts() as Options & CommonOptions);
    });
}

function withCheckpoints(command: Command): Command {
  return command
    .option('--checkpoint <dir>', "keep the fit's state here (default: the model's path + .checkpoint)")
    .option('--checkpoint-every <seconds>', 'the least time between checkpoints (default: 30)', wholeNumber(0))
    .option('--resume', 'go on from the checkpoint of a run that was stopped');
}

function addTrain(program: Command): void {
  const command = program
    .command('train')
    .description('Prepare the columns of a file, fit a model, and measure it on held-out rows')
    .argument('<algorithm>', 'logistic, linear, tree, forest, gbt, bayes, kmeans or als')
    .argument('<data>', 'a file, folder or glob, or - for stdin')
    .option('--label <column>', 'the column to predict')
    .option('--features <a,b>', 'the columns to learn from (default: all that are of use)')
    .option('--exclude <a,b>', 'columns not to learn from')
    .option('--text <column>', 'a column of free text, to learn from by its words', repeated)
    .option('--user <column>', 'for als: the column of users')
    .option('--item <column>', 'for als: the column of items')
    .addOption(
      new Option('--task <task>', 'for trees (default: by the label)').choices(['classification', 'regression']),
    )
    .option('--set <param=value>', 'set a param of the algorithm', repeated)
    .option('--grid <param=a,b,c>', 'try each value, and keep the best by cross-validation', repeated)
    .option('--folds <n>', 'folds of the cross-validation (default: 3)', wholeNumber(2))
    .option('--holdout <share>', 'the share of rows kept aside for the metrics', fraction, 0.2)
    .option('--seed <n>', 'the seed of the split and of the algorithm', wholeNumber(-Infinity), 42)
    .option('--out <dir>', 'save the model here')
    .option('--overwrite', 'replace a model that is already there')
    .option('--report <file>', 'write an HTML report');
  const examples = [
    'train logistic churn.csv --label Churn --out churn-model --report churn.html',
    'train gbt trips.parquet --label tip --features distance,fare,pickup --set maxIter=50',
    'train logistic sms.csv --label kind --text message --grid regParam=0.001,0.01,0.1',
    'train als ratings.csv --user userId --item movieId --label rating --out films',
  ];
  finish(withCheckpoints(command), examples, () => import('./commands/train.js'));
}

function addModelCommands(program: Command): void {
  const onModel = (name: string, description: string): Command =>
    program.command(name).description(description).argument('<model>', "a saved model's folder");
  finish(
    onModel('predict', 'Add predictions to the rows of a file')
      .argument('<data>', 'a file, folder or glob, or - for stdin')
      .option('--out <file>', 'write here, in the format of its extension (default: CSV on stdout)')
      .option('--overwrite', 'replace a file that is already there'),
    ['predict churn-model new.csv > scored.csv', 'predict churn-model new.csv --out scored.parquet'],
    () => import('./commands/predict.js'),
  );
  finish(
    onModel('evaluate', 'Measure a model on rows whose labels are known')
      .argument('<data>', 'a file, folder or glob, or - for stdin')
      .option('--exclude <data>', 'for implicit als: do not recommend the pairs in this file')
      .option('--report <file>', 'write an HTML report'),
    ['evaluate churn-model march.csv', 'evaluate churn-model march.csv --json'],
    () => import('./commands/evaluate.js'),
  );
  finish(
    onModel('recommend', 'List the best items for each user of an ALS model')
      .option('--user <id>', 'only for this user (default: all)', repeated)
      .option('--top <n>', 'items for each user', wholeNumber(1), 10)
      .option('--exclude <data>', 'leave out the pairs in this file, such as the training data')
      .option('--out <file>', 'write here, in the format of its extension (default: CSV on stdout)')
      .option('--overwrite', 'replace a file that is already there'),
    ['recommend films --user 42 --top 5', 'recommend films --exclude ratings.csv --out best.parquet'],
    () => import('./commands/recommend.js'),
  );
}

function addDataCommands(program: Command): void {
  finish(
    program
      .command('describe')
      .description("Show a file's columns, or a model's stages and params")
      .argument('<data|model>', "a data file, or a saved model's folder"),
    ['describe churn.csv', 'describe churn-model --json'],
    () => import('./commands/describe.js'),
  );
  finish(
    program
      .command('sql')
      .description('Query files with SQL')
      .argument('<query>', "a query in DuckDB's dialect")
      .argument('[name=file...]', 'the tables that it reads')
      .option('--out <file>', 'write here, in the format of its extension (default: a table on a terminal, else CSV)')
      .option('--overwrite', 'replace a file that is already there'),
    [
      'sql "select origin, avg(delay) from f group by 1" f=flights.parquet',
      'sql "select * from r join m using (movieId)" r=ratings.csv m=movies.csv --out joined.parquet',
    ],
    () => import('./commands/sql.js'),
  );
}

function addSubmit(program: Command): void {
  const command = program
    .command('submit')
    .description('Run a TypeScript or JavaScript module, or a YAML or JSON job')
    .argument('<job>', 'job.ts, job.js, job.yaml or job.json')
    .argument('[args...]', "a module's arguments, or name=value for a job file's vars")
    .allowUnknownOption()
    .option('--dry-run', 'check the job, and stop there')
    .option('--report <file>', 'write an HTML report');
  const examples = ['submit job.ts march.csv --verbose', 'submit job.yaml --dry-run', 'submit job.yaml month=march'];
  finish(withCheckpoints(command), examples, () => import('./commands/submit.js'));
}

function addBench(program: Command): void {
  const counts = (text: string): number[] => text.split(',').map((part) => wholeNumber(1)(part));
  const command = program
    .command('bench')
    .description('Time a job at several partition counts, worker counts and aggregation depths')
    .argument('<job>', 'a job, as for submit')
    .argument('[args...]', "a module's arguments, or name=value for a job file's vars")
    .option('--try-partitions <a,b>', 'partition counts (default: 1, 2, 4 ... 256)', counts)
    .option('--try-workers <a,b>', 'worker counts (default: 1, 2, 4 ... --workers)', counts)
    .option('--try-depths <a,b>', 'values of aggregationDepth (default: 2,3,4)', counts)
    .option('--runs <n>', 'timed runs at each setting', wholeNumber(1), 3)
    .option('--report <file>', 'write the table and charts as HTML');
  const examples = ['bench job.yaml --report sweep.html', 'bench job.ts --try-partitions 4,16,64 --runs 5 --json'];
  finish(command, examples, () => import('./commands/bench.js'));
}

/** The `kindling` command. Its `parseAsync` throws a CommanderError in place of ending the process. */
export function createProgram(): Command {
  // This file runs from the bundle, one folder below the manifest.
  const manifest = createRequire(import.meta.url)('../package.json') as { version: string };
  const program = new Command('kindling')
    .description("Spark MLlib's pipelines for Node.js")
    .version(manifest.version)
    .exitOverride()
    .configureOutput({ outputError: (message, write) => write(message.replace(/^error:/, 'kindling:')) })
    .addHelpText(
      'after',
      '\nStart with:\n  kindling describe data.csv\n  kindling train logistic data.csv --label COLUMN',
    );
  addTrain(program);
  addModelCommands(program);
  addDataCommands(program);
  addSubmit(program);
  addBench(program);
  return program;
}
