// A stage's line of metadata. Spark ignores top-level keys that it does not know, so Kindling's own go under one.
import { isRecord, quote } from '@kindling/engine';
import { checkParam, isKindlingOnly } from '../params/param-spec.js';
import type { Params } from '../params/params.js';
import { ModelError } from './errors.js';

/** The version of what Kindling saves. Raise it only when an older Kindling would misread a new save. */
export const FORMAT_VERSION = 1;

/** The Spark whose layout Kindling writes. */
export const SPARK_VERSION = '4.1.0';

/** Parsed JSON that is an object. */
export type JsonObject = Readonly<Record<string, unknown>>;

/** Params in their saved form. */
export interface SavedParams {
  readonly paramMap: JsonObject;
  /** Absent before Spark 2.4. */
  readonly defaultParamMap?: JsonObject;
}

/** What `metadata/part-00000` holds. */
export interface StageMetadata extends SavedParams, JsonObject {
  readonly class: string;
  readonly uid: string;
  readonly sparkVersion: string;
  /** Absent when Spark saved the stage. */
  readonly kindling?: Partial<SavedParams> & JsonObject & { readonly formatVersion: number };
}

/** Whether parsed JSON has what every stage's metadata has. */
export function isStageMetadata(json: unknown): json is StageMetadata {
  if (!isRecord(json)) return false;
  return [json.class, json.uid, json.sparkVersion].every((text) => typeof text === 'string') && isRecord(json.paramMap);
}

/** A stage's params in their saved form: those that Spark knows, or those that only Kindling does. */
export function encodeParams(stage: Params, side: 'spark' | 'kindling'): Required<SavedParams> {
  const encode = (values: ReadonlyMap<string, unknown>): JsonObject => {
    const entries = [...values].flatMap(([name, value]) => {
      const spec = stage.definition.params[name];
      const belongs = isKindlingOnly(spec, value) === (side === 'kindling');
      return belongs && spec.type.toJson ? [[name, spec.type.toJson(value)] as const] : [];
    });
    return Object.fromEntries(entries);
  };
  return { paramMap: encode(stage.paramState.explicit), defaultParamMap: encode(stage.paramState.defaults) };
}

/** Gives a stage the saved uid and params. Values that `restore` set win, since it may have translated them. */
export function applyMetadata(stage: Params, metadata: StageMetadata): void {
  const { name: owner, params, ignoredParams = [] } = stage.definition;
  const decode = (saved: JsonObject): [string, unknown][] =>
    Object.entries(saved).flatMap(([name, json]) => {
      if (ignoredParams.includes(name) || json === null) return [];
      if (!stage.hasParam(name)) {
        throw new ModelError(
          `The saved ${owner} has the param ${quote(name)}, which this Kindling does not know, so its results could differ. ` +
            'Upgrade Kindling.',
        );
      }
      const spec = params[name];
      return [[name, checkParam(owner, name, spec, spec.type.fromJson ? spec.type.fromJson(json) : json)]];
    });
  const { uid, paramMap, defaultParamMap, kindling } = metadata;
  stage.assignState({
    uid,
    explicit: new Map([...decode({ ...paramMap, ...kindling?.paramMap }), ...stage.paramState.explicit]),
    defaults: new Map(decode({ ...defaultParamMap, ...kindling?.defaultParamMap })),
  });
}
