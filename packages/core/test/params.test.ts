import { parseJson, seedParam, stringifyJson, MATRIX, VECTOR, DOUBLE, LONG } from '@kindling/core';
import fc from 'fast-check';
import {
  HashingTF,
  Matrices,
  ParamError,
  ParamMap,
  Pipeline,
  StringIndexer,
  Tokenizer,
  VectorAssembler,
  Vectors,
} from 'kindling-ml';
import { describe, expect, it } from 'vitest';

describe('params', () => {
  it('have defaults until they are set, and again once they are unset', () => {
    const stage = new HashingTF({ binary: true });
    expect([stage.get('numFeatures'), stage.get('inputCol'), stage.get('outputCol')]).toEqual([
      262144,
      undefined,
      `${stage.uid}__output`,
    ]);
    expect(stage.set('numFeatures', 10).isSet('numFeatures')).toBe(true);
    expect(stage.set({ numFeatures: undefined }).get('numFeatures')).toBe(262144);
    expect(stage.get('binary')).toBe(true);
  });

  it.each([
    [() => new HashingTF({ numFeature: 3 }), 'HashingTF has no param "numFeature". Did you mean "numFeatures"?'],
    [() => new HashingTF({ constructor: 3 }), 'HashingTF has no param "constructor".'],
    [() => new HashingTF({ numFeatures: 0 }), "HashingTF's numFeatures must be at least 1, not 0."],
    [() => new HashingTF({ numFeatures: 1.5 }), 'must be a whole number below 2^31, at least 1, not 1.5.'],
    [() => new HashingTF({ numFeatures: '10' }), 'not "10"'],
    [() => new HashingTF({ binary: null }), 'must be true or false, not null'],
    [() => new HashingTF('words'), 'takes an object of params'],
    [
      () => new StringIndexer({ handleInvalid: 'kep' }),
      'one of "error", "skip", "keep", not "kep". Did you mean "keep"?',
    ],
    [() => new VectorAssembler({ inputCols: 'a' }), 'must be a list'],
    [() => new Pipeline({ stages: [Tokenizer] }), 'each a transformer or an estimator'],
    [() => new ParamMap().put('numFeatures', 3), 'getParam'],
  ])('are refused when wrong (%#)', (make, message) => {
    expect(make).toThrow(ParamError);
    expect(make).toThrow(message);
  });

  it('stay as they were when one of several is refused', () => {
    const stage = new HashingTF();
    expect(() => stage.set({ binary: true, numFeatures: -1 })).toThrow(ParamError);
    expect(stage.isSet('binary')).toBe(false);
  });

  it("do not follow later changes to the caller's list", () => {
    const inputCols = ['a'];
    const stage = new VectorAssembler({ inputCols });
    inputCols.push('b');
    expect(stage.get('inputCols')).toEqual(['a']);
  });

  it('explain themselves', () => {
    expect(new HashingTF({ numFeatures: 8 }).explainParam('numFeatures')).toBe(
      'numFeatures: The size of the vectors. Must be a whole number below 2^31, at least 1. (default: 262144, current: 8)',
    );
    expect(new HashingTF().explainParams()).toContain('inputCol: The column to read. (undefined)');
  });

  it("have Spark's default seed", () => {
    // As in the metadata of any KMeans that Scala saves.
    expect(seedParam('clustering.KMeans').default).toBe(-1689246527);
  });
});

describe('a ParamMap', () => {
  const hashing = new HashingTF({ numFeatures: 8 });
  const size = hashing.getParam('numFeatures');

  it('merges, with the later value winning', () => {
    const first = new ParamMap().put(size, 16).put(hashing.getParam('binary'), true);
    const merged = first.merge(new ParamMap([[size, 32]]));
    expect([merged.size, merged.get(size), first.get(size)]).toEqual([2, 32, 16]);
    expect(hashing.extractParamMap().get(size)).toBe(8);
    expect(hashing.extractParamMap(merged).get(size)).toBe(32);
  });

  it('reaches its own stage inside nested pipelines, and no other', () => {
    const pipeline = new Pipeline({ stages: [new HashingTF(), new Pipeline({ stages: [hashing] })] });
    const [other, inner] = pipeline.copy(new ParamMap([[size, 16]])).stages;
    expect([other.get('numFeatures'), inner.stages[0].get('numFeatures'), hashing.get('numFeatures')]).toEqual([
      262144, 16, 8,
    ]);
  });
});

describe('saved JSON', () => {
  const throughJson = (type, value) => {
    const json = parseJson(stringifyJson(type.toJson(type.convert(value))));
    return type.convert(type.fromJson ? type.fromJson(json) : json);
  };

  it('keeps every double, long and string', () => {
    fc.assert(
      fc.property(
        fc.double(),
        fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
        fc.string({ unit: 'binary' }),
        (double, long, text) => {
          expect(throughJson(DOUBLE, double)).toBe(double);
          expect(BigInt(throughJson(LONG, long))).toBe(long);
          expect(parseJson(stringifyJson([`${text}" ${long}`]))).toEqual([`${text}" ${long}`]);
        },
      ),
      { seed: 1, numRuns: 300 },
    );
  });

  it('keeps vectors and matrices', () => {
    expect(throughJson(VECTOR, Vectors.sparse(3, [1], [-Infinity])).toArray()).toEqual([0, -Infinity, 0]);
    const matrix = Matrices.dense(2, 2, [1, Infinity, 3, 4], true);
    expect(throughJson(MATRIX, matrix).toRows()).toEqual([
      [1, Infinity],
      [3, 4],
    ]);
  });
});
