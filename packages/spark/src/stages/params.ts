// A stage's class and params, as the protocol has them.
import { isKindlingOnly, type Stage } from '@kindling/core';
import type { Message } from '../client/protocol.js';
import { refusal } from '../errors.js';

const KINDS = { estimator: 1, transformer: 2, evaluator: 3, model: 4 };
const SCALARS: Readonly<Record<string, string>> = {
  integer: 'integer',
  long: 'long',
  number: 'double',
  boolean: 'boolean',
  string: 'string',
};

/** The protocol's type for a param of a plain type, or a list of such. */
function typeOf(type: string): Message | undefined {
  if (!type.endsWith('[]')) return SCALARS[type] ? { [SCALARS[type]]: {} } : undefined;
  const element = typeOf(type.slice(0, -2));
  return element && { array: { element, nullable: true } };
}

function paramLiteral(type: string, value: unknown): Message | undefined {
  if (SCALARS[type]) return { [SCALARS[type]]: type === 'long' ? String(value) : value };
  const itemType = type.slice(0, -2);
  return (
    typeOf(type) && {
      array: { type: typeOf(itemType), items: (value as unknown[]).map((item) => paramLiteral(itemType, item)) },
    }
  );
}

/** What names a stage's class to the server. */
export function operatorOf({ definition, uid }: Stage): Message {
  return { jvmClass: definition.jvmClass, uid, kind: KINDS[definition.kind] };
}

/**
 * The params that were set, and the defaults that Spark might not share: the seed, and those of a loaded stage.
 * Other defaults stay behind, since Spark refuses some pairs of params when both are set.
 */
export function paramsOf(stage: Stage): { readonly values: Readonly<Record<string, Message>> } {
  const { name: owner, params: specs } = stage.definition;
  const { explicit, defaults } = stage.paramState;
  const values: Record<string, Message> = {};
  for (const [name, spec] of Object.entries(specs)) {
    const value = stage.params[name];
    const hasOwnDefault =
      typeof spec.default !== 'object' &&
      !String(spec.default).includes('{uid}') &&
      defaults.get(name) !== spec.default;
    if (value === undefined || isKindlingOnly(spec, value) || !(explicit.has(name) || name === 'seed' || hasOwnDefault))
      continue;
    const literal = paramLiteral(spec.type.name, value);
    if (!literal) throw refusal(`${owner} with ${name}`, 'Do without that param, or run the job locally.');
    values[name] = literal;
  }
  return { values };
}
