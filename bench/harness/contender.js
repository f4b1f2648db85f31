import { spawn, spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { root } from '../../scripts/paths.js';
import { installPython, pythonProcess } from '../../scripts/python.js';

const harness = join(root, 'bench/harness');

function commandFor(definition, context) {
  if (typeof definition === 'function') {
    return { argv: [process.execPath, join(harness, 'node-main.js'), JSON.stringify(context)], env: process.env };
  }
  installPython('oracle', 'bench');
  const { command, env } = pythonProcess();
  return {
    argv: [command, join(harness, 'peer_main.py'), 'contend', JSON.stringify({ ...context, ...definition })],
    env: { ...env, OMP_NUM_THREADS: String(context.cores), OPENBLAS_NUM_THREADS: String(context.cores) },
  };
}

/** Holds a command to the first cores, where there are more and the system can. */
function pinned(argv, cores) {
  const prefix = ['taskset', '-c', `0-${cores - 1}`];
  const canPin = cores < availableParallelism() && spawnSync(prefix[0], [...prefix.slice(1), 'true']).status === 0;
  return canPin ? [...prefix, ...argv] : argv;
}

/** A contender's process. It takes a command a line on stdin, and answers each with a line of JSON on descriptor 3. */
export class Contender {
  #child;
  #replies;
  #ended;
  #log = '';

  constructor(definition, context) {
    const { argv, env } = commandFor(definition, context);
    const [command, ...args] = pinned(argv, context.cores);
    this.#child = spawn(command, args, { env, stdio: ['pipe', 'pipe', 'pipe', 'pipe'] });
    this.#ended = new Promise((resolve) => this.#child.on('close', (status, signal) => resolve(signal ?? status)));
    for (const stream of [this.#child.stdout, this.#child.stderr]) {
      stream.on('data', (text) => {
        if (context.verbose) process.stderr.write(text);
        this.#log = (this.#log + text).slice(-4000);
      });
    }
    for (const emitter of [this.#child, this.#child.stdin]) emitter.on('error', (error) => (this.#log += error));
    this.#replies = createInterface({ input: this.#child.stdio[3] })[Symbol.asyncIterator]();
  }

  /** Sends `prepare`, `run` or `finish`, and waits for the answer. After `limitSeconds` it ends the process. */
  async ask(command, limitSeconds) {
    this.#child.stdin.write(`${command}\n`);
    let late = false;
    const giveUp = () => {
      late = true;
      this.#child.kill('SIGKILL');
    };
    const timer = limitSeconds && setTimeout(giveUp, 1000 * limitSeconds);
    const { done, value } = await this.#replies.next();
    clearTimeout(timer);
    if (late) return { unfinishedAfter: limitSeconds };
    if (done) throw new Error(`The process ended (${await this.#ended}) during ${command}.\n${this.#log.trim()}`);
    return JSON.parse(value);
  }

  /** Ends the process. */
  async close() {
    this.#child.stdin.end();
    const timer = setTimeout(() => this.#child.kill('SIGKILL'), 20_000);
    await this.#ended;
    clearTimeout(timer);
  }
}
