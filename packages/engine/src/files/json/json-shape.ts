// Finds the one type that holds every JSON value seen at a place in the records.
import { arrayOf, structOf, type DataType } from '../../types/data-type.js';
import { checkColumnCount } from '../limits.js';
import type { Json } from './parse-json.js';

type Kind = 'boolean' | 'integer' | 'long' | 'huge' | 'double' | 'string' | 'array' | 'object';

const NUMBERS: readonly Kind[] = ['integer', 'long', 'double'];
const VECTOR_KEYS = ['type', 'size', 'indices', 'values'];

function kindOfNumber(value: number | bigint): Kind {
  if (typeof value === 'bigint') return BigInt.asIntN(64, value) === value ? 'long' : 'huge';
  if (Object.is(value | 0, value)) return 'integer';
  return Number.isSafeInteger(value) && value !== 0 ? 'long' : 'double';
}

/** The kinds of value seen at one place, and inside them. */
export class JsonShape {
  readonly kinds = new Set<Kind>();
  readonly members = new Map<string, JsonShape>();
  #items: JsonShape | undefined;

  /** Takes in a value of the file that `label` names. */
  add(value: Json, label: string): void {
    if (value === null) return;
    if (typeof value === 'number' || typeof value === 'bigint') {
      this.kinds.add(kindOfNumber(value));
    } else if (typeof value !== 'object') {
      this.kinds.add(typeof value === 'string' ? 'string' : 'boolean');
    } else if (Array.isArray(value)) {
      this.kinds.add('array');
      this.#items ??= new JsonShape();
      for (const item of value) this.#items.add(item, label);
    } else {
      this.kinds.add('object');
      for (const key of Object.keys(value)) {
        let member = this.members.get(key);
        if (!member) checkColumnCount(this.members.set(key, (member = new JsonShape())).size, label);
        member.add(value[key], label);
      }
    }
  }

  /** Whether arrays or objects were seen. */
  get isNested(): boolean {
    return this.kinds.has('array') || this.kinds.has('object');
  }

  /** As in Spark, values that share no type are kept as their JSON text. */
  get type(): DataType {
    const kinds = [...this.kinds];
    if (kinds.length === 0) return 'string';
    if (kinds.every((kind) => NUMBERS.includes(kind)))
      return NUMBERS.findLast((kind) => this.kinds.has(kind)) as DataType;
    if (kinds.length > 1) return 'string';
    if (this.#items) return arrayOf(this.#items.type);
    if (this.members.size === 0) return kinds[0] === 'boolean' ? 'boolean' : 'string';
    return this.#isVector()
      ? 'vector'
      : structOf([...this.members].map(([name, member]) => ({ name, type: member.type })));
  }

  #isVector(): boolean {
    const items = this.members.has('values') ? this.members.get('values')!.#items : undefined;
    return (
      items !== undefined &&
      [...items.kinds].every((kind) => NUMBERS.includes(kind)) &&
      this.members.get('type')?.type === 'integer' &&
      [...this.members.keys()].every((key) => VECTOR_KEYS.includes(key))
    );
  }
}
