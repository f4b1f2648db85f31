// The Python environment that holds Spark and the benchmark's peers. It is made on first use.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { cacheFolder, root } from './paths.js';

const folder = join(cacheFolder, 'python');
const windows = process.platform === 'win32';
const python = join(folder, windows ? 'Scripts/python.exe' : 'bin/python');

function mustRun(command, args) {
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', process.stderr, process.stderr] });
  if (status !== 0) {
    throw new Error(`${command} ${args.join(' ')} failed. Python 3.11 or later is needed; PYTHON names one.`, {
      cause: error,
    });
  }
}

/** Installs what `<owner>/requirements.txt` pins, for each owner, unless that is already done. */
export function installPython(...owners) {
  if (!existsSync(python)) mustRun(process.env.PYTHON ?? (windows ? 'python' : 'python3'), ['-m', 'venv', folder]);
  for (const owner of owners) {
    const requirements = join(root, owner, 'requirements.txt');
    const wanted = readFileSync(requirements, 'utf8');
    const installed = join(folder, `${owner}-installed.txt`);
    if (existsSync(installed) && readFileSync(installed, 'utf8') === wanted) continue;
    console.error(`Installing ${owner}/requirements.txt into ${folder}`);
    mustRun(python, ['-m', 'pip', 'install', '--quiet', '-r', requirements]);
    writeFileSync(installed, wanted);
  }
}

/** The command and environment that run Python here. Scripts can import `spark_tools`, and Spark stays on loopback. */
export function pythonProcess() {
  const env = {
    ...process.env,
    PYSPARK_PYTHON: python,
    PYSPARK_DRIVER_PYTHON: python,
    PYTHONPATH: [join(root, 'oracle/support'), join(root, 'bench/harness')].join(delimiter),
    PYTHONDONTWRITEBYTECODE: '1',
    PYTHONHASHSEED: '0',
    PYTHONUTF8: '1',
    SPARK_LOCAL_IP: '127.0.0.1',
    TZ: 'UTC',
  };
  // Another Spark would replace the pinned one, and these two would hold OpenBLAS to a slower kernel.
  for (const name of ['SPARK_HOME', 'SPARK_REMOTE', 'OPENBLAS_CORETYPE', 'OPENBLAS_L2_SIZE']) delete env[name];
  return { command: python, env };
}

/** Runs Python to its end. Its stdout goes to stderr; its stderr is kept for the error if it fails. */
export function runPython(args) {
  const { command, env } = pythonProcess();
  const child = spawn(command, args, { env, stdio: ['ignore', 'pipe', 'pipe'] });
  let log = '';
  child.stdout.on('data', (text) => process.stderr.write(text));
  child.stderr.on('data', (text) => (log += text));
  return new Promise((resolve, reject) => {
    child.on('error', reject);
    child.on('close', (status) =>
      status === 0 ? resolve() : reject(new Error(`Python failed:\n${log.slice(-8000)}`)),
    );
  });
}
