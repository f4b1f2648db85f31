// On a terminal, one line that is redrawn. In a pipe, plain lines, a few seconds apart.
import type { Session } from '@kindling/engine';
import { paint } from './colors.js';
import { formatNumber, formatSeconds, printable, shorten } from './format.js';

/** Where progress is written. */
export interface ProgressStream {
  readonly isTTY?: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

/** How far a fit has come. */
export interface FitStep {
  readonly name: string;
  readonly iteration?: number;
  readonly maxIterations?: number;
  readonly loss?: number;
}

const TICK_MILLIS = { terminal: 100, pipe: 2000 };
const ERASE_LINE = '\r\u001b[K';

/** The seconds that the rest will take at the pace so far, once there is a pace to speak of. */
function secondsLeft(since: number, done: number, remaining: number): number | undefined {
  const elapsed = (performance.now() - since) / 1000;
  return done > 0 && remaining > 0 && elapsed >= 0.5 ? (elapsed / done) * remaining : undefined;
}

/** Shows what a command is doing, and times its phases. */
export class Progress {
  /** The seconds that each finished phase took, by name. */
  readonly timings: Record<string, number> = {};
  readonly #stream: ProgressStream;
  readonly #redraws: boolean;
  readonly #timer: NodeJS.Timeout;
  #silent: boolean;
  #drawn = '';
  #phase: string | undefined;
  #fit: { step: FitStep; first: number; since: number } | undefined;
  #stage: { id: number; name: string; done: number; total: number; since: number } | undefined;

  constructor(stream: ProgressStream, silent = false) {
    this.#stream = stream;
    this.#silent = silent;
    this.#redraws = stream.isTTY === true && process.env.TERM !== 'dumb';
    this.#timer = setInterval(() => this.draw(), TICK_MILLIS[this.#redraws ? 'terminal' : 'pipe']).unref();
  }

  /** Follows a session's stages and tasks. */
  watch(session: Session): void {
    session.on('stageStart', ({ stage, name, numTasks }) => {
      this.#stage = { id: stage, name, done: 0, total: numTasks, since: performance.now() };
    });
    session.on('taskEnd', ({ stage }) => this.#stage?.id === stage && this.#stage.done++);
    session.on('stageEnd', () => {
      if (this.#phase !== undefined) return;
      // A user's module may print at any time between stages.
      this.#stage = undefined;
      this.clear();
    });
  }

  /** Runs and times one phase of the command. `doing` is what is shown meanwhile. */
  async phase<Result>(name: string, doing: string, work: () => Promise<Result>): Promise<Result> {
    const start = performance.now();
    this.#phase = doing;
    try {
      const result = await work();
      const seconds = (performance.now() - start) / 1000;
      this.timings[name] = (this.timings[name] ?? 0) + seconds;
      this.note(`${doing}: ${formatSeconds(seconds)}`);
      return result;
    } finally {
      [this.#phase, this.#fit, this.#stage] = [undefined, undefined, undefined];
    }
  }

  /** Takes note of an iteration. */
  step(step: FitStep): void {
    const [fit, iteration] = [this.#fit, step.iteration ?? 0];
    const goesOn = fit?.step.name === step.name && iteration >= (fit.step.iteration ?? 0);
    this.#fit = goesOn ? { ...fit, step } : { step, first: iteration, since: performance.now() };
  }

  /** Writes a line that stays. */
  note(text: string): void {
    this.clear();
    if (!this.#silent) this.#stream.write(`${paint(this.#stream, 'dim', printable(text))}\n`);
  }

  /** Shows the present state, if it has changed. */
  draw(): void {
    const status = this.#status();
    if (this.#silent || status === '' || (this.#redraws && status === this.#drawn)) return;
    if (!this.#redraws) return void this.#stream.write(`${printable(status)}\n`);
    this.#drawn = status;
    this.#stream.write(ERASE_LINE + paint(this.#stream, 'cyan', shorten(status, (this.#stream.columns || 80) - 1)));
  }

  /** Erases the line that is redrawn, so that something else can be written. */
  clear(): void {
    if (this.#drawn !== '') this.#stream.write(ERASE_LINE);
    this.#drawn = '';
  }

  /** Shows nothing more. */
  stop(): void {
    clearInterval(this.#timer);
    this.clear();
    this.#silent = true;
  }

  #status(): string {
    const [fit, stage] = [this.#fit, this.#stage];
    // A pipe has no use for a line on a stage that will be over in a moment.
    if (!this.#redraws && !fit && !this.#phase && performance.now() - (stage?.since ?? 0) < TICK_MILLIS.pipe) return '';
    const parts = [fit?.step.name ?? this.#phase ?? stage?.name ?? ''];
    let left = stage && secondsLeft(stage.since, stage.done, stage.total - stage.done);
    let bound = 'about';
    if (fit?.step.iteration !== undefined) {
      const { iteration, maxIterations, loss } = fit.step;
      parts.push(`iteration ${iteration}${maxIterations ? `/${maxIterations}` : ''}`);
      if (loss !== undefined) parts.push(`loss ${formatNumber(loss)}`);
      left = secondsLeft(fit.since, iteration - fit.first, (maxIterations ?? 0) - iteration);
      bound = 'up to';
    }
    if (stage) parts.push(`stage ${stage.id}`, `tasks ${stage.done}/${stage.total}`);
    if (left !== undefined) parts.push(`${bound} ${formatSeconds(Math.ceil(left)).replace('.0', '')} left`);
    return parts.join('  ');
  }
}
