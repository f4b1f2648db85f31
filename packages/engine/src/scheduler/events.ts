/** A stage is about to run. Times are milliseconds since 1970, with a fraction. */
export interface StageStartEvent {
  readonly stage: number;
  /** The name of its last task function. */
  readonly name: string;
  readonly numTasks: number;
  readonly start: number;
}

/** A task has finished. */
export interface TaskEndEvent {
  readonly stage: number;
  readonly partition: number;
  /** The executor that ran it, from 0. */
  readonly executor: number;
  readonly start: number;
  readonly end: number;
}

/** A stage has finished or failed. */
export interface StageEndEvent extends StageStartEvent {
  readonly end: number;
  /** The bytes of shared memory in use. */
  readonly memoryUsed: number;
  readonly error?: Error;
}

/** An executor died during a stage. It is replaced, and its tasks run again. */
export interface ExecutorLostEvent {
  readonly stage: number;
  readonly reason: string;
}

/** What a session reports, by event name. */
export interface SessionEvents {
  stageStart: [StageStartEvent];
  taskEnd: [TaskEndEvent];
  stageEnd: [StageEndEvent];
  executorLost: [ExecutorLostEvent];
}
