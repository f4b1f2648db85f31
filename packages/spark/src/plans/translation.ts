// Turns a plan into a relation. That is done whole before anything is sent, so a refusal comes before any work.
import {
  namesOf,
  sparkMetadata,
  type FilterPlan,
  type JoinPlan,
  type Plan,
  type ProjectPlan,
  type ResolvedExpression,
  type SamplePlan,
  type Source,
} from '@kindling/engine';
import type { Message } from '../client/protocol.js';
import { refusal } from '../errors.js';
import { translateSql } from '../sql/translate-sql.js';
import { alias, call, column, filter, limit, project, select } from './build.js';
import { literal, translateExpression } from './expressions.js';
import { translateDistinct, translateGroups, translateSort } from './grouping.js';
import { Positions, type Rows } from './positions.js';
import { cast } from './types.js';

/** Something that the server must be given before a relation can name it. */
export type Supply = (signal: AbortSignal | undefined) => Promise<Message>;

/** A stage that Spark runs, in place of the steps that a local session would. */
export interface StageStep {
  readonly input: Plan;
  readonly keepsOrder: boolean;
  /** Input columns whose type Spark changes, and a local session does not. */
  readonly retyped: readonly string[];
  /** Gives the stage's part of a `transform` message. */
  readonly supply: Supply;
}

/** What a session knows of plans beyond their steps. */
export interface Known {
  /** The relation of a source that the cluster reads, or else a way to send its rows. */
  source(source: Source): Message | Supply;
  stage(plan: Plan): StageStep | undefined;
  /** The rows of a plan that the cluster has computed and kept. */
  kept(plan: Plan): Rows | undefined;
}

const JOINS = { inner: 1, full: 2, left: 3, right: 4, anti: 5, semi: 6 };
const UNION = 2;

const double = (value: number): Message => literal({ value, type: 'double' });

/** Whether Spark gives a column its metadata without being told. */
function inheritsMetadata(expression: ResolvedExpression): boolean {
  return expression.kind !== 'alias' || (!expression.metadata && inheritsMetadata(expression.input));
}

function translateProject(plan: ProjectPlan, input: Rows): Rows {
  const positions = new Positions(input, plan.input.fields);
  const columns = plan.expressions.map((expression, i) => {
    const { name, metadata = {} } = plan.fields[i];
    const value = translateExpression(expression, positions.columnFor);
    if (expression.kind === 'column' && expression.name === name) return value;
    return alias(value, name, inheritsMetadata(expression) ? undefined : sparkMetadata(metadata));
  });
  return { ...positions.rows, relation: project(positions.rows.relation, columns) };
}

function translateFilter(plan: FilterPlan | SamplePlan, input: Rows): Rows {
  const positions = new Positions(input, plan.input.fields);
  const within = (draw: Message, { lower, upper }: SamplePlan): Message =>
    call('and', call('>=', draw, double(lower)), call('<', draw, double(upper)));
  const condition =
    plan.kind === 'filter'
      ? translateExpression(plan.condition, positions.columnFor)
      : within(positions.uniform(plan.seed), plan);
  const kept = filter(positions.rows.relation, condition);
  return { ...positions.rows, relation: positions.isUsed ? select(kept, namesOf(plan)) : kept };
}

/** One plan's relation, and what must be sent before it can run. */
export class Translation {
  readonly #known: Known;
  readonly #missing: [slot: Message, supply: Supply][] = [];
  readonly #rows: Rows;
  /** Whether any step is a stage's. */
  hasStages = false;

  constructor(plan: Plan, known: Known) {
    this.#known = known;
    this.#rows = this.#translate(plan);
  }

  /** Sends the local rows and models that the relation names, and gives it. */
  async complete(signal?: AbortSignal): Promise<Rows> {
    for (const [slot, supply] of this.#missing.splice(0)) Object.assign(slot, await supply(signal));
    return this.#rows;
  }

  #later(supply: Supply, slot: Message = {}): Message {
    this.#missing.push([slot, supply]);
    return slot;
  }

  #translate(plan: Plan): Rows {
    const kept = this.#known.kept(plan);
    if (kept) return kept;
    const stage = this.#known.stage(plan);
    if (stage) return this.#stage(plan, stage);
    switch (plan.kind) {
      case 'source': {
        const found = this.#known.source(plan.source);
        return { relation: typeof found === 'function' ? this.#later(found) : found, isOrdered: true };
      }
      case 'union':
        return plan.inputs
          .map((input) => this.#inOrder(input))
          .reduce((left, right) => ({
            relation: { combine: { left: left.relation, right: right.relation, how: UNION, keepRepeats: true } },
            isOrdered: left.isOrdered && right.isOrdered,
          }));
      case 'join':
        return this.#join(plan);
      case 'sql':
        return translateSql(plan, (view) => this.#translate(view));
      case 'schema':
      case 'dataset':
      case 'mapBatches':
        throw refusal(
          'JavaScript that runs on rows or partitions, as in map and flatMap,',
          'Write it with column expressions, or run the job locally.',
        );
      default:
        return this.#step(plan, this.#translate(plan.input));
    }
  }

  #step(plan: Exclude<Extract<Plan, { input: Plan }>, { kind: 'mapBatches' }>, rows: Rows): Rows {
    const { relation: input, isOrdered } = rows;
    switch (plan.kind) {
      case 'project':
        return translateProject(plan, rows);
      case 'filter':
      case 'sample':
        return translateFilter(plan, rows);
      case 'sort':
        return translateSort(plan, rows);
      case 'distinct':
        return translateDistinct(plan, rows);
      case 'aggregate':
        return translateGroups(plan, rows);
      case 'limit':
        return { relation: limit(input, plan.count), isOrdered };
      case 'repartition':
        return { relation: { repartition: { input, count: plan.count, shuffle: true } }, isOrdered: false };
      case 'resample': {
        const seed = String(BigInt.asIntN(64, BigInt(plan.seed)));
        return { relation: { sample: { input, lower: 0, upper: plan.fraction, replace: true, seed } }, isOrdered };
      }
      case 'explode': {
        const columns = namesOf(plan).map((name) =>
          name === plan.column ? alias(call('explode', column(name)), name) : column(name),
        );
        return { relation: project(input, columns), isOrdered };
      }
    }
  }

  #stage({ fields }: Plan, { input, keepsOrder, retyped, supply }: StageStep): Rows {
    const rows = this.#translate(input);
    this.hasStages = true;
    const relation = { ml: { transform: this.#later(supply, { input: rows.relation }) } };
    const columns = fields.map(({ name, type, metadata = {} }) =>
      retyped.includes(name) ? alias(cast(column(name), type), name, sparkMetadata(metadata)) : column(name),
    );
    return {
      relation: retyped.length > 0 ? project(relation, columns) : relation,
      isOrdered: rows.isOrdered && keepsOrder,
    };
  }

  #inOrder(plan: Plan): Rows {
    const rows = this.#translate(plan);
    return { ...rows, relation: select(rows.relation, namesOf(plan)) };
  }

  #join(plan: JoinPlan): Rows {
    const condition = translateExpression(plan.condition, () => {
      throw refusal('A random draw in the condition of a join', 'Make it a column first.');
    });
    const [left, right] = [plan.left, plan.right].map((side) => this.#translate(side).relation);
    return { relation: { join: { left, right, condition, how: JOINS[plan.how] } }, isOrdered: false };
  }
}
