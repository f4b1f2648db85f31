// How a tree grows. The driver keeps the nodes, and takes those that are waiting in batches: usually a whole level.
// A batch costs two stages. In the first, each block splits the nodes' rows and scans the smaller children into
// partial histograms. In the second, tasks share out the children and their features: they merge the partials,
// subtract from the parent for the larger children, and search. Only rules and sums ever reach the driver.
import { setImmediate } from 'node:timers/promises';
import type { Broadcast, CachedDataset, Task } from '@kindling/engine';
import type { BinnedData } from '../binning/binned-data.js';
import { measure } from '../binning/blocks.js';
import { countOf } from './criterion.js';
import { drawPlaces, treeRandom } from './feature-subsets.js';
import { GrowingNode, maySplit, type LeafRows } from './nodes.js';
import { blockState, type GrowerArgs, type GrowerBlock, type GrowthPlan } from './plan.js';
import { searchAll, type Search } from './search-stage.js';
import type { Growth } from './settings.js';
import { splitNodes, type SplitOrder } from './split-task.js';
import type { Split } from './split.js';

/** What a task that starts a tree is given. */
export interface RootArgs extends GrowerArgs {
  readonly places: readonly number[] | undefined;
}

/** What it gives: it has listed the root's rows, written their pairs, and scanned them into partial 0. */
export interface RootScan {
  readonly numRows: number;
  readonly sums: readonly number[];
}

/** A grown tree. */
export interface Grown {
  readonly root: GrowingNode;
  /** Where the rows ended, when boosting needs to know. */
  readonly leaves: readonly LeafRows[];
}

type Splitting = GrowingNode & { readonly split: Split };

/** Grows one tree at a time, in memory of its own. */
export class Grower implements Disposable {
  readonly plan: GrowthPlan;
  readonly blocks: GrowerBlock[] = [];
  readonly #data: BinnedData;
  readonly #growth: Growth;
  readonly #held: Disposable[] = [];
  #args!: GrowerArgs;
  #dataset!: CachedDataset<GrowerBlock>;
  #tree = 0;
  #rootPlaces: readonly number[] | undefined;
  #freeHistograms: number[] = [];
  #waiting: Splitting[] = [];
  #leaves: LeafRows[] = [];

  private constructor(data: BinnedData, growth: Growth) {
    this.#data = data;
    this.#growth = growth;
    this.plan = growth.plan;
  }

  /** Sets memory aside for a grower. */
  static async create(data: BinnedData, growth: Growth): Promise<Grower> {
    const grower = new Grower(data, growth);
    const { session, rows } = data.raw;
    const { plan } = growth;
    const hold = <T>(shared: Broadcast<T>): Broadcast<T> => (grower.#held.push(shared), shared);
    try {
      for (const block of data.blocks) {
        grower.blocks.push({
          ...block,
          state: hold(session.allocate(Uint8Array, measure(blockState(plan, block.numRows)))),
        });
        await setImmediate();
      }
      const numHistograms = data.blocks.length * plan.partialsPerBlock + growth.keptHistograms;
      const cells = hold(session.allocate(Float64Array, numHistograms * plan.histogramLength));
      grower.#args = { plan: hold(session.broadcast(plan)), cells };
      grower.#dataset = await rows.parallelize(grower.blocks).cache();
      grower.#held.push(grower.#dataset);
      return grower;
    } catch (error) {
      grower[Symbol.dispose]();
      throw error;
    }
  }

  /** The plan, as tasks read it. */
  get sharedPlan(): GrowerArgs['plan'] {
    return this.#args.plan;
  }

  /** Starts the `tree`-th tree, by running `task` on each block. */
  async start<Args, Scan>(tree: number, task: Task<GrowerBlock, Args & RootArgs, Scan>, args: Args): Promise<Scan[]> {
    this.#tree = tree;
    this.#rootPlaces = this.#draw(1);
    const places = this.#packsRoot ? this.#rootPlaces : undefined;
    return this.#dataset.mapPartitions(task, { ...args, ...this.#args, places }).collect();
  }

  /** Grows the tree that was started. */
  async grow(scans: readonly RootScan[]): Promise<Grown> {
    const { criterion, partialsPerBlock, histogramLength } = this.plan;
    const firstKept = this.blocks.length * partialsPerBlock;
    this.#freeHistograms = Array.from(
      { length: this.#growth.keptHistograms },
      (_, i) => (firstKept + i) * histogramLength,
    );
    this.#leaves = [];
    const sums = scans[0].sums.map((_, i) => scans.reduce((sum, scan) => sum + scan.sums[i], 0));
    const root = new GrowingNode(criterion, 1, 0, sums);
    root.ranges = scans.flatMap(({ numRows }) => [0, numRows]);
    root.places = this.#rootPlaces;
    root.packed = this.#packsRoot;
    if (this.#isOpen(root)) await this.#search([{ partial: 0, node: root, searched: true }]);
    this.#settle(root);
    while (this.#waiting.length > 0) await this.#splitBatch();
    return { root, leaves: this.#leaves };
  }

  [Symbol.dispose](): void {
    for (const held of this.#held) held[Symbol.dispose]();
  }

  get #packsRoot(): boolean {
    return this.#growth.packs && this.#growth.keptHistograms === 0;
  }

  #draw(node: number): number[] | undefined {
    const { seed, featuresPerNode } = this.#growth;
    const { numFeatures, features } = this.plan.layout;
    if (featuresPerNode >= numFeatures) return undefined;
    return drawPlaces(treeRandom(seed, this.#tree, 'features'), node, featuresPerNode, numFeatures, features.length);
  }

  #isOpen(node: GrowingNode): boolean {
    return node.depth < this.#growth.maxDepth && maySplit(this.plan.criterion, node);
  }

  /** After a node's search: it waits to be split, or its rows have reached their leaves. */
  #settle(node: GrowingNode): void {
    const { split, id, depth, ranges } = node;
    const sides = split ? [split.left, split.right] : [];
    node.children = sides.map((sums, side) => new GrowingNode(this.plan.criterion, 2 * id + side, depth + 1, sums));
    if (node.children.some((child) => this.#isOpen(child))) return void this.#waiting.push(node as Splitting);
    const predictions = (split ? node.children : [node]).map(({ prediction }) => prediction);
    if (this.plan.numScores > 0) this.#leaves.push({ rule: split?.rule, depth, ranges, predictions });
    this.#release(node);
  }

  #release(node: GrowingNode): void {
    if (node.keptAt >= 0) this.#freeHistograms.push(node.keptAt);
    node.keptAt = -1;
    node.ranges = [];
    node.places = undefined;
  }

  /** Which of a node's children to scan, from partial `first` on. */
  #searchesOf(node: Splitting, first: number): Search[] {
    const open = node.children.filter((child) => this.#isOpen(child));
    for (const child of open) child.places = this.#draw(child.id);
    const [left, right] = node.children;
    const { criterion } = this.plan;
    const [small, large] =
      countOf(criterion, left.sums, 0) <= countOf(criterion, right.sums, 0) ? [left, right] : [right, left];
    if (node.keptAt >= 0 && open.includes(large)) {
      return [{ partial: first, node: small, searched: open.includes(small), sibling: large, parentAt: node.keptAt }];
    }
    for (const child of open) child.packed = this.#growth.packs;
    return open.map((child, i) => ({ partial: first + i, node: child, searched: true }));
  }

  /** Takes the nodes that began to wait last, so that a deep tree holds few histograms at a time. */
  async #splitBatch(): Promise<void> {
    const numBlocks = this.blocks.length;
    const [batch, orders, searches]: [Splitting[], SplitOrder[], Search[]] = [[], [], []];
    while (this.#waiting.length > 0 && searches.length < this.plan.partialsPerBlock) {
      const node = this.#waiting[this.#waiting.length - 1];
      const own = this.#searchesOf(node, searches.length);
      if (searches.length + own.length > this.plan.partialsPerBlock) break;
      const scans = node.children.map((child) => {
        const search = own.find((candidate) => candidate.node === child);
        return search && { partial: search.partial, places: child.packed ? child.places : undefined };
      });
      batch.push(node);
      orders.push({ rule: node.split.rule, depth: node.depth, scans });
      searches.push(...own);
      this.#waiting.pop();
    }
    const ranges = new Int32Array(2 * numBlocks * batch.length);
    batch.forEach((node, i) => ranges.set(node.ranges, 2 * numBlocks * i));
    const numLeft = await this.#dataset.mapPartitions(splitNodes, { ...this.#args, orders, ranges }).collect();
    batch.forEach((node, i) => {
      const [left, right]: number[][] = [[], []];
      for (let block = 0; block < numBlocks; block++) {
        const [start, count] = [node.ranges[2 * block], numLeft[block][i]];
        left.push(start, count);
        right.push(start + count, node.ranges[2 * block + 1] - count);
      }
      [node.children[0].ranges, node.children[1].ranges] = [left, right];
    });
    await this.#search(searches);
    for (const node of batch) {
      this.#release(node);
      for (const child of node.children) this.#settle(child);
    }
  }

  async #search(searches: readonly Search[]): Promise<void> {
    const keep = (node: GrowingNode): void => {
      const numRows = node.ranges.reduce((sum, value, i) => (i & 1 ? sum + value : sum), 0);
      const useful = !node.packed && numRows >= this.#growth.minRowsToKeep && node.depth + 1 < this.#growth.maxDepth;
      node.keptAt = (useful ? this.#freeHistograms.pop() : undefined) ?? -1;
    };
    for (const { node, searched, sibling } of searches) {
      if (searched) keep(node);
      if (sibling) keep(sibling);
    }
    await searchAll(this.#data.raw, this.plan, this.#args, searches);
  }
}
