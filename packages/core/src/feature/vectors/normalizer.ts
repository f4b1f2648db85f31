import { applyFunction, defineColumnFunction, vectorsOf, type DataFrame } from '@kindling/engine';
import { inRange } from '../../params/constraints.js';
import { param } from '../../params/param-spec.js';
import { UNARY_PARAMS } from '../../params/shared-params.js';
import { ACCEPT, addColumn, paramField } from '../../pipeline/columns.js';
import { defineStage } from '../../pipeline/registry.js';
import { Transformer } from '../../pipeline/transformer.js';
import { rowStart } from './row-start.js';
import { scaledMetadata } from './scaling.js';

const PARAMS = {
  ...UNARY_PARAMS,
  p: param.double('Which p-norm to use.', { default: 2, constraint: inRange(1, Infinity) }),
};

function normOf(values: Float64Array, start: number, end: number, p: number): number {
  let total = 0;
  if (p === 1) for (let at = start; at < end; at++) total += Math.abs(values[at]);
  else if (p === 2) for (let at = start; at < end; at++) total += values[at] * values[at];
  else if (p === Infinity) for (let at = start; at < end; at++) total = Math.max(total, Math.abs(values[at]));
  else for (let at = start; at < end; at++) total += Math.abs(values[at]) ** p;
  return p === 1 || p === Infinity ? total : p === 2 ? Math.sqrt(total) : total ** (1 / p);
}

const normalize = defineColumnFunction(import.meta.url, 'feature.normalize', (p: number) => (inputs) => {
  const vectors = vectorsOf(inputs[0]);
  const { length, values } = vectors;
  const scaled = new Float64Array(values.length);
  for (let row = 0, start = 0; row < length; row++) {
    const end = rowStart(vectors, row + 1);
    const norm = normOf(values, start, end, p);
    for (; start < end; start++) scaled[start] = norm === 0 ? values[start] : values[start] / norm;
  }
  return { ...vectors, values: scaled };
});

/** Scales each vector to norm 1. A vector of zeros stays as it is. */
export class Normalizer extends Transformer<typeof PARAMS> {
  static {
    defineStage(this, { sparkClass: 'feature.Normalizer', doc: 'Scales each vector to norm 1.', params: PARAMS });
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { name, metadata } = paramField(this, df.schema, 'inputCol', ACCEPT.vectors);
    const result = { type: 'vector', metadata: scaledMetadata(metadata) } as const;
    return addColumn(this, df, this.params.outputCol, applyFunction(normalize, this.params.p, [name], result));
  }
}
