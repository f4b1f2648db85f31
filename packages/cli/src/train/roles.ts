// Decides what each column is to a learner.
import { isNumeric, isVectorLike, quote, SchemaError, typeName } from '@kindling/engine';
import { DataError } from '@kindling/linalg';
import type { ColumnProfile } from '../data/profile.js';

/** How a column is used. */
export type Role = 'number' | 'category' | 'text' | 'timestamp' | 'date' | 'vector';

/** A column and its role, or why it has none. */
export type Decision = { readonly profile: ColumnProfile } & (
  { readonly role: Role } | { readonly role?: never; readonly reason: string }
);

const ID_NAME = /(^|[^a-zA-Z])(id|Id|ID|uuid|UUID)$|[a-z\d](Id|ID)$/;
const MIN_WORDS_OF_TEXT = 5;
/** With no more values than this, a column makes categories however seldom they repeat. */
const FEW_CATEGORIES = 20;

function distinctOf({ counts, sampled }: ColumnProfile): number {
  return counts?.length ?? sampled;
}

function seldomRepeats(profile: ColumnProfile): boolean {
  const distinct = distinctOf(profile);
  return distinct > FEW_CATEGORIES
    ? distinct > profile.sampled / 2
    : distinct === profile.sampled && ID_NAME.test(profile.name);
}

function roleOf(profile: ColumnProfile): Role | undefined {
  const { name, type, isWhole, words, sampled } = profile;
  if (type === 'string') return words >= MIN_WORDS_OF_TEXT * sampled && seldomRepeats(profile) ? 'text' : 'category';
  if (type === 'boolean') return 'category';
  if (type === 'timestamp' || type === 'date') return type;
  if (isNumeric(type)) return isWhole && ID_NAME.test(name) ? 'category' : 'number';
  return isVectorLike(type) ? 'vector' : undefined;
}

function countsRows(profile: ColumnProfile): boolean {
  const { isWhole, min, max, present, sampled } = profile;
  const isUnnamed = /^(_c0|column0|Unnamed: 0|index|row|no\.?|#|)$/i.test(profile.name);
  return isUnnamed && isWhole && distinctOf(profile) === sampled && max - min < 2 * present;
}

function reasonToLeaveOut(profile: ColumnProfile, role: Role): string | undefined {
  const { type, present, missing, sampled, min, max } = profile;
  const isConstant = type === 'string' ? sampled === present && distinctOf(profile) === 1 : min === max;
  if (isConstant && missing === 0) return 'always the same';
  if (role === 'category' && seldomRepeats(profile)) return 'looks like an id (its values seldom repeat)';
  return role === 'number' && countsRows(profile) ? 'looks like a row number' : undefined;
}

/** A column's role. One that the user named is used if it can be, and is an error if it cannot. */
export function decideRole(profile: ColumnProfile, asked: 'feature' | 'text' | undefined): Decision {
  const { name, type, present } = profile;
  if (present === 0) {
    if (asked) throw new SchemaError(`Column ${quote(name)} has no values to learn from. Leave it out.`);
    return { profile, reason: 'empty' };
  }
  const role = asked === 'text' ? (type === 'string' ? 'text' : undefined) : roleOf(profile);
  if (role === undefined) {
    if (asked)
      throw new SchemaError(
        `Column ${quote(name)} holds ${typeName(type)} values, which cannot be used as ${asked === 'text' ? 'text' : 'a feature'}.`,
      );
    return { profile, reason: `${typeName(type)} values cannot be used` };
  }
  const infinite = [profile.min, profile.max].find((end) => !Number.isFinite(end));
  if (role === 'number' && infinite !== undefined) {
    throw new DataError(
      `Column ${quote(name)} holds ${infinite}, but features must be finite. Correct it, or --exclude the column.`,
    );
  }
  const reason = asked ? undefined : reasonToLeaveOut(profile, role);
  return reason === undefined ? { profile, role } : { profile, reason };
}
