import { applyFunction, col, isVectorLike } from '@kindling/engine';
import type { Attribute, Column, DataFrame, Field, Metadata } from '@kindling/engine';
import { ParamError } from '@kindling/linalg';
import { shared } from '../../params/shared-params.js';
import { ACCEPT, addColumn, inputField, type Accepted } from '../../pipeline/columns.js';
import { defineStage } from '../../pipeline/registry.js';
import { Transformer } from '../../pipeline/transformer.js';
import { handleInvalidParam } from '../invalid.js';
import { assemble, type Part } from './assemble.js';

const PARAMS = {
  inputCols: shared.inputCols,
  outputCol: shared.outputCol,
  handleInvalid: handleInvalidParam('a null or NaN', 'gives NaN'),
};

/** Naming each of 2^18 hashed slots would cost much and tell nothing. */
const MAX_NUMBERED_SLOTS = 4096;
const UNKNOWN_SLOT: Attribute = Object.freeze({});

/** What can go into a vector. */
export const FEATURE_INPUTS: Accepted = {
  text: 'numbers, booleans or vectors',
  cure: 'Encode text with StringIndexer and OneHotEncoder, and cast anything else.',
  accepts: (type) => ACCEPT.labels.accepts(type) || isVectorLike(type),
};

/** A field as an input of an assembly. */
export function partOf({ name, type, metadata }: Field): Part {
  return { name, isVector: isVectorLike(type), size: metadata?.size };
}

/** The slots that a field gives to a larger vector, named after it. Undefined if its size is unknown. */
export function slotsOf({ name, type, metadata }: Field): Attribute[] | undefined {
  if (!isVectorLike(type)) return [{ ...metadata?.attribute, name }];
  const { size, slots } = metadata ?? {};
  if (size === undefined) return undefined;
  if (!slots && size > MAX_NUMBERED_SLOTS) return new Array<Attribute>(size).fill(UNKNOWN_SLOT);
  return Array.from({ length: size }, (_, i) => {
    const slot = slots?.[i];
    return slot === UNKNOWN_SLOT ? slot : { ...slot, name: `${name}_${slot?.name ?? i}` };
  });
}

function assembledMetadata(fields: readonly Field[]): Metadata | undefined {
  const groups = fields.map(slotsOf);
  if (!groups.every((group) => group !== undefined)) return undefined;
  const slots = ([] as Attribute[]).concat(...groups);
  return slots.every((slot) => slot === UNKNOWN_SLOT) ? { size: slots.length } : { size: slots.length, slots };
}

function isPresent({ name, type }: Field): Column {
  const mayBeNaN = type === 'double' || type === 'float';
  return mayBeNaN ? col(name).isNotNull().and(col(name).isNaN().not()) : col(name).isNotNull();
}

/** Joins columns of numbers, booleans and vectors into one vector, whose slots keep their names and categories. */
export class VectorAssembler extends Transformer<typeof PARAMS> {
  static {
    defineStage(this, {
      sparkClass: 'feature.VectorAssembler',
      doc: 'Joins columns of numbers, booleans and vectors into one vector.',
      params: PARAMS,
    });
  }

  /** @internal */
  protected plan(df: DataFrame): DataFrame {
    const { outputCol, handleInvalid } = this.params;
    const names = this.required('inputCols');
    if (names.length === 0) throw new ParamError('VectorAssembler needs at least one column in inputCols.');
    const fields = names.map((name) => inputField(this, df.schema, 'inputCols', name, FEATURE_INPUTS));
    const rows = handleInvalid === 'skip' ? fields.reduce((kept, field) => kept.filter(isPresent(field)), df) : df;
    const params = { parts: fields.map(partOf), keepMissing: handleInvalid === 'keep' };
    const vectors = applyFunction(assemble, params, names, { type: 'vector', metadata: assembledMetadata(fields) });
    return addColumn(this, rows, outputCol, vectors);
  }
}
