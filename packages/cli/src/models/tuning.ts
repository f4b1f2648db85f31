import { showValue, ValidatorModel, type Evaluator, type Transformer, type TuningResult } from '@kindling/core';

/** How the candidates of a search did, best first. */
export interface Tuning {
  readonly metricName: string;
  readonly results: readonly TuningResult[];
}

/** The search inside a model, if there was one. */
export function tuningOf(model: Transformer): Tuning | undefined {
  const search = model.descendants().find((stage) => stage instanceof ValidatorModel);
  if (!(search instanceof ValidatorModel)) return undefined;
  const metricName = String((search.params.evaluator as Evaluator).params.metricName);
  return { metricName, results: search.results.toSorted((left, right) => left.rank - right.rank) };
}

/** A candidate's values, on one line. */
export function candidateName({ params }: TuningResult): string {
  return (
    Object.entries(params)
      .map(([name, value]) => `${name}=${showValue(value)}`)
      .join(' ') || 'as set'
  );
}
