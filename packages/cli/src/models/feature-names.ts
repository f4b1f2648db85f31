// Names for the slots of a feature vector, as a person would give them.
import { CountVectorizerModel, VectorAssembler, type Transformer } from '@kindling/core';
import { isVectorLike, type Attribute, type Schema } from '@kindling/engine';
import { inputsOf, outputsOf } from './outline.js';

/** Stages whose output has the slots of their input. */
const KEEPS_SLOTS = /^(IDFModel|StandardScalerModel|MinMaxScalerModel|Normalizer)$/;

/** A column's name without the suffixes that `kindling train` adds. */
function plainName(name: string): string {
  return name.replace(/__(filled|index|is|counts)$/, '').replace(/__(hour|weekday|month)$/, ' $1');
}

/** What is known of each slot of a column, or undefined if not even their number is. `schema` has every stage's output. */
export function slotsNamed(column: string, stages: readonly Transformer[], schema: Schema): Attribute[] | undefined {
  const { type, metadata } = schema.field(column);
  const name = plainName(column);
  if (!isVectorLike(type)) return [{ ...metadata?.attribute, name }];
  const maker = stages.find((stage) => outputsOf(stage).includes(column));
  if (maker instanceof CountVectorizerModel) return maker.vocabulary.map((word) => ({ name: `${name}: ${word}` }));
  if (maker instanceof VectorAssembler || (maker && KEEPS_SLOTS.test(maker.definition.name))) {
    const groups = inputsOf(maker).map((input) => slotsNamed(input, stages, schema));
    if (groups.every((group) => group !== undefined)) return groups.flat();
  }
  if (metadata?.size === undefined) return undefined;
  const isOneHot = maker?.definition.name === 'OneHotEncoderModel';
  return Array.from({ length: metadata.size }, (_, i) => {
    const slot = metadata.slots?.[i];
    return { ...slot, name: isOneHot ? `${name} = ${slot?.name ?? i}` : (slot?.name ?? `${name}[${i}]`) };
  });
}
