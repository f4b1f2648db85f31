import type { Schema } from '@kindling/engine';
import { isKindlingOnly, namesColumns, type ParamSpecs } from '../params/param-spec.js';
import { showValue } from '../params/param-map.js';
import { Params } from '../params/params.js';
import { loadStage } from '../persistence/load.js';
import { saveStage, type SaveOptions } from '../persistence/save.js';
import type { StageReader } from '../persistence/stage-reader.js';
import type { StageWriter } from '../persistence/stage-writer.js';

/** Anything with params that can be saved: a transformer, an estimator, a model or an evaluator. */
export abstract class Stage<S extends ParamSpecs = ParamSpecs> extends Params<S> {
  /** Loads what Kindling or Spark saved, which must be of this class. `Stage.load` takes any. It needs no session. */
  static async load<T>(this: { readonly prototype: T }, path: string): Promise<T> {
    return (await loadStage(path, this as unknown as typeof Stage)) as T;
  }

  /** @internal Makes the stage from its folder. The loader then lays the saved uid and params over it. */
  static async restore(_saved: StageReader): Promise<Stage> {
    return new (this as unknown as new () => Stage)();
  }

  /** Saves a folder in Spark's layout, whole or not at all. It needs no session. */
  async save(path: string, options?: SaveOptions): Promise<void> {
    await saveStage(this.copy() as Stage, path, options);
  }

  /** @internal Writes whatever the stage holds beyond its params. */
  async write(_out: StageWriter): Promise<void> {}

  /** @internal The columns of `schema` that this stage itself may read. */
  columnsRead(schema: Schema): string[] {
    const named = Object.entries(this.params).flatMap(([name, value]) => (namesColumns(name) ? value : []));
    return schema.names.filter((name) => named.includes(name));
  }

  /** @internal What keeps this stage itself from running on a cluster, although Spark could load it. */
  clusterObstacles(): string[] {
    return [];
  }

  /** @internal The features of this stage itself that Spark cannot express, each as a noun phrase. */
  sparkObstacles(): string[] {
    const { kind, params, kindlingOnly } = this.definition;
    if (kindlingOnly) return ['a stage of this class'];
    const matters = kind === 'model' ? ['transform'] : ['transform', 'fit'];
    return Object.entries(params).flatMap(([name, spec]) => {
      const value = this.params[name];
      const changed = value !== spec.default && isKindlingOnly(spec, value);
      return changed && matters.includes(spec.kindlingOnly ?? '') ? [`${name} = ${showValue(value)}`] : [];
    });
  }
}
