// Samples and splits depend on the seed and the row's position. The cluster numbers the rows and repeats
// PositionalRandom's arithmetic, so that it picks the very rows that a local session would.
import { RANDOM_STREAMS, type Field, type LiteralExpression, type ResolvedExpression } from '@kindling/engine';
import { PositionalRandom, type Seed } from '@kindling/linalg';
import type { Message } from '../client/protocol.js';
import { alias, ALL, column, internalCall, project, sort, sortKey, sql } from './build.js';
import { cast } from './types.js';

/** A relation, and whether its rows come in the same order each time. They do not after a shuffle. */
export interface Rows {
  readonly relation: Message;
  readonly isOrdered: boolean;
}

const POSITION = '_kindling_position';

// 32 bits are held in a long, where no product overflows.
const low32 = (value: string): string => `((${value}) & 4294967295L)`;
const folded = (value: string, bits: number): string => `(${value} ^ shiftright(${value}, ${bits}))`;
const mixed = (value: string): string =>
  folded(low32(`${folded(low32(`${folded(low32(value), 16)} * ${0x21f0aaad}L`), 15)} * ${0x735a2d97}L`), 15);

/** Adds columns of positions and draws to some rows, as they are asked for. */
export class Positions {
  #relation: Message;
  #isOrdered: boolean;
  readonly #fields: readonly Field[];
  #added = 0;

  constructor({ relation, isOrdered }: Rows, fields: readonly Field[]) {
    this.#relation = relation;
    this.#isOrdered = isOrdered;
    this.#fields = fields;
  }

  /** The rows, with the columns that were asked for so far. */
  get rows(): Rows {
    return { relation: this.#relation, isOrdered: this.#isOrdered };
  }

  /** Whether any column was added. */
  get isUsed(): boolean {
    return this.#added > 0;
  }

  /** The uniform draw of each row. */
  uniform(seed: Seed): Message {
    return column(this.#draw(new PositionalRandom(seed), POSITION));
  }

  /** What stands for `rand`, `randn` or the position itself. */
  readonly columnFor = (expression: ResolvedExpression): Message => {
    this.#number();
    if (expression.kind !== 'call') return cast(column(POSITION), 'double');
    const seed = (expression.args[0] as LiteralExpression).value as Seed;
    const random = new PositionalRandom(seed, RANDOM_STREAMS[expression.name as 'rand' | 'randn']);
    if (expression.name === 'rand') return column(this.#draw(random, POSITION));
    const [first, second] = [this.#draw(random, `(2 * ${POSITION})`), this.#draw(random, `(2 * ${POSITION} + 1)`)];
    return sql(`sqrt(-2 * ln(1 - ${first})) * cos(2 * pi() * ${second})`);
  };

  #number(): void {
    if (this.isUsed) return;
    // Without a fixed order, the parts of a split would overlap.
    if (!this.#isOrdered && this.#fields.length > 0)
      this.#relation = sort(
        this.#relation,
        this.#fields.map(({ name }) => sortKey(column(name))),
      );
    this.#isOrdered = true;
    this.#add(internalCall('distributed_sequence_id'), POSITION);
  }

  #draw({ keys }: PositionalRandom, position: string): string {
    this.#number();
    const [first, second] = keys.map((key) => `${key >>> 0}L`);
    const start = this.#add(sql(mixed(`${position} ^ ${first}`)));
    const high = this.#add(sql(mixed(`${start} + ${second} + shiftright(${position}, 32)`)));
    const low = mixed(`${high} + ${first} + ${position}`);
    const draw = `cast(shiftright(${high}, 5) * ${2 ** 26}L + shiftright(${low}, 6) as double) / ${2 ** 53}D`;
    // The test never holds. It keeps Spark from pasting these steps into a filter, where they would multiply by thousands.
    return this.#add(sql(`if(spark_partition_id() < 0, 0D, ${draw})`));
  }

  #add(value: Message, name = `_kindling_draw${this.#added}`): string {
    this.#added++;
    this.#relation = project(this.#relation, [ALL, alias(value, name)]);
    return name;
  }
}
