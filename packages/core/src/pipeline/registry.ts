// Every class of stage, by name. Loading, job files and the reference all read this.
import { ParamError } from '@kindling/linalg';
import type { ParamSpecs } from '../params/param-spec.js';
import type { StageReader } from '../persistence/stage-reader.js';
import type { Stage } from './stage.js';

/** What a class says of itself. */
export interface StageDeclaration {
  /** The name under `org.apache.spark.ml`, such as `feature.Tokenizer`. */
  readonly sparkClass: string;
  /** One sentence, for the reference. */
  readonly doc: string;
  readonly params: ParamSpecs;
  /** Spark has no such class. */
  readonly kindlingOnly?: boolean;
  /** It appears only inside other stages, so it is not listed. */
  readonly hidden?: boolean;
  /** It only runs other stages, so on a cluster too it runs on the client. */
  readonly composite?: boolean;
  /** Params in Spark's saves that mean nothing here. Any other unknown param is an error. */
  readonly ignoredParams?: readonly string[];
}

/** The part a stage plays. */
export type StageKind = 'transformer' | 'estimator' | 'model' | 'evaluator';

/** A class of stage. */
export interface StageClass {
  readonly prototype: Stage;
  readonly kind: StageKind;
  restore(saved: StageReader): Promise<Stage>;
}

/** A registered class. */
export interface StageDefinition extends StageDeclaration {
  /** The class's name in Kindling, such as `Tokenizer`. */
  readonly name: string;
  readonly kind: StageKind;
  /** The JVM's full name. */
  readonly jvmClass: string;
  /** The name it is saved under when Spark cannot express it. */
  readonly kindlingClass: string;
  readonly stageClass: StageClass;
}

const definitions = new Map<object, StageDefinition>();

/** Registers a class. Call it in the class's own body: `static { defineStage(this, { ... }); }`. */
export function defineStage(stageClass: StageClass, declaration: StageDeclaration): void {
  const { sparkClass } = declaration;
  definitions.set(stageClass, {
    ...declaration,
    name: sparkClass.slice(sparkClass.lastIndexOf('.') + 1),
    kind: stageClass.kind,
    jvmClass: `org.apache.spark.ml.${sparkClass}`,
    kindlingClass: `kindling.ml.${sparkClass}`,
    stageClass,
  });
}

/** The definition of a class, or of the nearest registered class that it extends. */
export function findDefinition(stageClass: object | null): StageDefinition | undefined {
  if (stageClass === null) return undefined;
  return definitions.get(stageClass) ?? findDefinition(Object.getPrototypeOf(stageClass) as object | null);
}

/** Every class that users can name, by name. */
export function stageDefinitions(): StageDefinition[] {
  return [...definitions.values()]
    .filter(({ hidden }) => !hidden)
    .sort((left, right) => (left.name < right.name ? -1 : 1));
}

/** The class that a saved `class` names. PySpark's own writer names Python classes. */
export function definitionForSavedClass(saved: string): StageDefinition | undefined {
  const jvmClass = saved.replace(/^pyspark\.ml\.(pipeline\.)?/, 'org.apache.spark.ml.');
  return [...definitions.values()].find((known) => known.jvmClass === jvmClass || known.kindlingClass === saved);
}

/** A new stage of a registered class. Models come only from `fit` and `load`. */
export function createStage({ name, kind, stageClass }: StageDefinition, options: object = {}): Stage {
  if (kind === 'model') throw new ParamError(`${name} is a fitted model. Fit its estimator, or load a saved one.`);
  return new (stageClass as unknown as new (options: object) => Stage)(options);
}
