import { allSparkObstacles, showValue, Stage, Transformer, ValidatorModel } from '@kindling/core';
import { quoteList } from '@kindling/engine';
import type { CommandContext } from '../run.js';
import { printable, shorten } from '../terminal/format.js';
import { outlineOf } from './outline.js';

interface StageFacts {
  readonly class: string;
  readonly uid: string;
  /** Those that were set. */
  readonly params: Record<string, unknown>;
  readonly stages?: readonly StageFacts[];
}

function factsOf(stage: Stage): StageFacts {
  const { name, params } = stage.definition;
  const plain = [...stage.paramState.explicit].filter(([key]) => params[key].type.toJson);
  const inner = (stage instanceof ValidatorModel ? [stage.bestModel] : stage.children()) as Stage[];
  return {
    class: name,
    uid: stage.uid,
    params: Object.fromEntries(plain),
    ...(inner.length > 0 && { stages: inner.map(factsOf) }),
  };
}

function linesOf(facts: StageFacts, indent: string): string[] {
  return [
    indent + facts.class,
    ...Object.entries(facts.params).map(([name, value]) => `${indent}    ${name}: ${shorten(showValue(value), 100)}`),
    ...(facts.stages ?? []).flatMap((stage) => linesOf(stage, `${indent}  `)),
  ];
}

/** Prints what a saved stage predicts, and its stages and params. */
export async function describeModel(path: string, context: CommandContext): Promise<void> {
  const stage = await Stage.load(path);
  const { task, label, classes = [] } = (stage instanceof Transformer ? outlineOf(stage) : undefined) ?? {};
  const [facts, obstacles] = [factsOf(stage), allSparkObstacles(stage)];
  const lines = [
    ...(task ? [`Task: ${task}`] : []),
    ...(label === undefined ? [] : [`Label: ${label}${classes.length > 0 ? ` (${quoteList(classes)})` : ''}`]),
    obstacles.length === 0 ? 'Spark can load it.' : `Spark cannot express ${obstacles.join(', or ')}.`,
    '',
    ...linesOf(facts, ''),
  ];
  const json = {
    task,
    label,
    ...(classes.length > 0 && { classes }),
    sparkCompatible: obstacles.length === 0,
    ...facts,
  };
  context.print(json, lines.map(printable).join('\n'));
}
