import { Dataset, Job, type CachedDataset, type Session } from '@kindling/engine';
import type { Shape } from './shape.js';

/** A matrix's partitions, cached for the length of a job, and its size. */
export interface Opened<Part> extends Shape {
  readonly parts: CachedDataset<Part>;
}

/** A lazy distributed matrix. Opening it runs whatever stages it takes, so nothing is held between actions. */
export class Parts<Part> {
  readonly session: Session;
  readonly signal: AbortSignal | undefined;
  readonly #build: (job: Job) => Promise<Shape & { readonly parts: Dataset<Part> }>;

  constructor(
    { session, signal }: Pick<Parts<unknown>, 'session' | 'signal'>,
    build: (job: Job) => Promise<Shape & { readonly parts: Dataset<Part> }>,
  ) {
    this.session = session;
    this.signal = signal;
    this.#build = build;
  }

  /** Computes the partitions, which `job` then holds. */
  async open(job: Job): Promise<Opened<Part>> {
    const { parts, numRows, numCols } = await this.#build(job);
    return { parts: job.hold(await parts.withSignal(job.signal).cache()), numRows, numCols };
  }

  /** Another matrix, made from this one's partitions. */
  derive<Other>(make: (opened: Opened<Part>, job: Job) => Promise<Dataset<Other>> | Dataset<Other>): Parts<Other> {
    return new Parts(this, async (job) => {
      const opened = await this.open(job);
      return { ...opened, parts: await make(opened, job) };
    });
  }

  /** The transpose, whose partitions `flip` makes. */
  transposed(flip: (parts: Dataset<Part>) => Dataset<Part>): Parts<Part> {
    return new Parts(this, async (job) => {
      const { parts, numRows, numCols } = await this.open(job);
      return { parts: flip(parts), numRows: numCols, numCols: numRows };
    });
  }

  /** Opens the matrix for one action. */
  async use<Result>(action: (opened: Opened<Part>) => Promise<Result> | Result): Promise<Result> {
    using job = new Job(this.session.scheduler, this.signal);
    return await action(await this.open(job));
  }

  /** The partitions, computed anew by each action. */
  get dataset(): Dataset<Part> {
    return new Dataset(this.session.scheduler, async (job) => (await this.open(job)).parts.open(job), this.signal);
  }
}
