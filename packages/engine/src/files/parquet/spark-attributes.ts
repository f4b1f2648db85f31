// What is known of a column's slots and categories, in the JSON in which Spark's stages look for it.
import type { Attribute, Metadata } from '../../types/data-type.js';

function describeAttribute({ name, numCategories, categories }: Attribute): object {
  if (numCategories === undefined) return { name };
  return categories?.length === numCategories ? { name, vals: categories } : { name, num_vals: numCategories };
}

/** A column's metadata as Spark's. */
export function sparkMetadata({ attribute, size, slots }: Metadata): string {
  const kindOf = (each: Attribute): string => (each.numCategories === undefined ? 'numeric' : 'nominal');
  if (attribute) return JSON.stringify({ ml_attr: { ...describeAttribute(attribute), type: kindOf(attribute) } });
  if (!slots) return JSON.stringify(size === undefined ? {} : { ml_attr: { num_attrs: size } });
  const attrs: Record<string, object[]> = {};
  for (const [idx, slot] of slots.entries()) (attrs[kindOf(slot)] ??= []).push({ idx, ...describeAttribute(slot) });
  return JSON.stringify({ ml_attr: { num_attrs: slots.length, attrs } });
}

interface SparkAttribute {
  readonly type?: string;
  readonly name?: string;
  readonly vals?: readonly string[];
  readonly num_vals?: number;
}

interface SparkGroup {
  readonly num_attrs?: number;
  readonly attrs?: Readonly<Record<string, readonly (SparkAttribute & { readonly idx: number })[]>>;
}

function attributeFromSpark({ type, name, vals, num_vals: count }: SparkAttribute): Attribute {
  const numCategories = type === 'binary' ? 2 : (vals?.length ?? count);
  return {
    ...(name !== undefined && { name }),
    ...(numCategories !== undefined && { numCategories }),
    ...(vals && { categories: vals }),
  };
}

/** Undoes `sparkMetadata`, and reads what Spark's own stages record. */
export function metadataFromSpark(json: string | undefined): Metadata | undefined {
  const { ml_attr: found } = JSON.parse(json || '{}') as { ml_attr?: SparkAttribute & SparkGroup };
  if (!found) return undefined;
  const { num_attrs: size, attrs } = found;
  if (size === undefined) return { attribute: attributeFromSpark(found) };
  if (!attrs) return { size };
  const slots = Array.from({ length: size }, (): Attribute => ({}));
  for (const [type, members] of Object.entries(attrs))
    for (const member of members) slots[member.idx] = attributeFromSpark({ ...member, type });
  return { size, slots };
}
