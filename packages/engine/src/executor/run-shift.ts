import { ParamError } from '@kindling/linalg';
import { AbortError, packError, SessionError } from '../errors.js';
import { unpack, type Packed } from '../memory/packing.js';
import { readTable } from '../memory/table.js';
import { quote, quoteList } from '../messages.js';
import { definitionValue, loadDefinitions, type Definition } from '../tasks/definition.js';
import { LOG_METHODS, type Shared, type Task, type TaskContext } from '../tasks/task.js';
import type { DriverLink } from './driver-link.js';
import {
  Control,
  now,
  stopFrom,
  taskAt,
  type InputTable,
  type PackedBroadcast,
  type Recipe,
  type Shift,
  type ShiftReport,
  type TaskReport,
} from './protocol.js';
import { TaskMemory } from './task-memory.js';

/** A shift hands in its results once they hold this much, so that the driver can spill them. */
const MAX_UNREPORTED_BYTES = 32 * 2 ** 20;

/** What an executor has unpacked for a stage. Tasks may key caches of their own on these objects. */
interface OpenStage {
  readonly id: number;
  readonly recipe: Recipe<InputTable>;
  readonly broadcasts: Map<Shared<unknown>, unknown>;
}

function tasksOf(recipe: Recipe<InputTable>): Definition[] {
  if (recipe.kind === 'input') return [];
  return recipe.kind === 'map' ? [...tasksOf(recipe.from), recipe.task] : recipe.from.flatMap(tasksOf);
}

/** Runs the shifts that the pool gives to this thread. */
export class Executor {
  readonly #link: DriverLink;
  readonly #memory: TaskMemory;
  #stage: OpenStage | undefined;
  #running = '';

  constructor(link: DriverLink) {
    this.#link = link;
    this.#memory = new TaskMemory(link);
  }

  /** Claims and runs tasks. */
  async run(shift: Shift): Promise<ShiftReport> {
    const { control: block, numTasks } = shift;
    const control = this.#link.arena(block.arena).view(Int32Array, block.offset, Control.FIRST_CLAIM + numTasks);
    const deadline = now() + shift.millis;
    const tasks: TaskReport[] = [];
    let unreportedBytes = 0;
    this.#memory.shift = shift.id;
    let failure: ShiftReport['failure'];
    for (let turn = 0; turn < numTasks && !failure; turn++) {
      const task = taskAt(shift, turn);
      const [claim, partition] = [Control.FIRST_CLAIM + task, shift.firstPartition + task];
      if (control[claim] !== 0 || task >= Atomics.load(control, Control.LIMIT)) continue;
      if (Atomics.compareExchange(control, claim, 0, shift.id) !== 0) continue;
      this.#running = '';
      try {
        const stage = this.#stage?.id === shift.stage ? this.#stage : await this.#open(shift);
        const start = now();
        const value = await this.#compute(stage.recipe, this.#contextOf(stage, partition, shift, control));
        const { result, newBytes } = this.#memory.pack(value, shift.keep);
        tasks.push({ partition, result, start, end: now() });
        unreportedBytes += newBytes;
      } catch (error) {
        stopFrom(control, task);
        failure = { partition, error: packError(error, `Task ${this.#running}on partition ${partition}`) };
      } finally {
        this.#memory.endTask();
      }
      if (now() > deadline || unreportedBytes > MAX_UNREPORTED_BYTES) break;
    }
    this.#memory.endShift();
    return { tasks, failure };
  }

  async #open(shift: Shift): Promise<OpenStage> {
    const recipe = this.#unpack<Recipe<InputTable>>(readTable(this.#link.bytesOf(shift.recipe), 0)[0]);
    await loadDefinitions(tasksOf(recipe));
    return (this.#stage = { id: shift.stage, recipe, broadcasts: new Map() });
  }

  #unpack<Value>({ bytes, blocks }: Packed): Value {
    const contents = blocks.map((block) => this.#link.bytesOf(block));
    return unpack(bytes, contents);
  }

  #contextOf(stage: OpenStage, partition: number, { numPartitions, owner }: Shift, control: Int32Array): TaskContext {
    return {
      partition,
      numPartitions,
      read: <Value>(broadcast: Shared<Value>): Value => {
        const { packed } = (broadcast ?? {}) as { packed?: PackedBroadcast };
        if (!packed) throw new SessionError('context.read takes a broadcast that has not been released.');
        if (packed.owner !== owner) {
          throw new SessionError('The broadcast belongs to another session. Broadcast its value again in this one.');
        }
        if (!stage.broadcasts.has(broadcast)) stage.broadcasts.set(broadcast, this.#unpack(packed));
        return stage.broadcasts.get(broadcast) as Value;
      },
      checkAborted: () => {
        if (Atomics.load(control, Control.ABORTED)) throw new AbortError();
      },
      log: (level, message) => {
        // On the driver, a level that the logger lacks would be an uncaught exception.
        if (!LOG_METHODS.includes(level)) {
          throw new ParamError(
            `context.log takes a level first, one of ${quoteList(LOG_METHODS)}, not ${quote(level)}.`,
          );
        }
        this.#link.tell({ kind: 'log', level, message: String(message) });
      },
      workspace: (anchor) => this.#memory.workspace(anchor),
    };
  }

  async #compute(recipe: Recipe<InputTable>, context: TaskContext): Promise<unknown> {
    if (recipe.kind === 'input') {
      const { table, grouped } = recipe.input;
      const values = readTable(this.#link.bytesOf(table), context.partition).map((value) => this.#memory.open(value));
      return grouped ? values : values[0];
    }
    if (recipe.kind === 'zip') {
      const values: unknown[] = [];
      for (const part of recipe.from) values.push(await this.#compute(part, context));
      return values;
    }
    const input = await this.#compute(recipe.from, context);
    context.checkAborted();
    this.#running = `${recipe.task.name} `;
    return definitionValue(recipe.task as Task<unknown, unknown, unknown>)(input, recipe.args, context);
  }
}
