import type { Session, StageEndEvent, TaskEndEvent } from '@kindling/engine';

/** Past this many tasks or stages, later ones are not kept, so that a forgotten recorder cannot fill the memory. */
const MAX_RECORDED = 200_000;

/** Records a session's stages and tasks, from its creation until `stop`, for a report's account of how a job ran. */
export class RunRecorder implements Disposable {
  /** @internal */
  readonly stages: StageEndEvent[] = [];
  /** @internal */
  readonly tasks: TaskEndEvent[] = [];
  /** @internal */
  readonly start: number = performance.timeOrigin + performance.now();
  /** @internal */
  readonly session: Session;
  readonly #onStage = (event: StageEndEvent): unknown => !this.isFull && this.stages.push(event);
  readonly #onTask = (event: TaskEndEvent): unknown => !this.isFull && this.tasks.push(event);

  constructor(session: Session) {
    this.session = session.on('stageEnd', this.#onStage).on('taskEnd', this.#onTask);
  }

  /** @internal */
  get isFull(): boolean {
    return this.tasks.length >= MAX_RECORDED || this.stages.length >= MAX_RECORDED;
  }

  /** Records nothing more. What it has stays usable. */
  stop(): void {
    this.session.off('stageEnd', this.#onStage).off('taskEnd', this.#onTask);
  }

  [Symbol.dispose](): void {
    this.stop();
  }
}
