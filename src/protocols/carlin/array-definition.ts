import * as v from 'valibot';

const MAX_FLANK_LENGTH = 256;
const MIN_FLANK_LENGTH = 4;

const letters = v.pipe(
  v.string('must be text'),
  v.trim(),
  v.transform((text) => text.toUpperCase().replaceAll('U', 'T')),
);
const bases = v.pipe(letters, v.regex(/^[ACGT]+$/, 'must be bases: A, C, G or T'));
const flankLengths = `must have ${MIN_FLANK_LENGTH} to ${MAX_FLANK_LENGTH} bases`;
const flank = v.pipe(bases, v.minLength(MIN_FLANK_LENGTH, flankLengths), v.maxLength(MAX_FLANK_LENGTH, flankLengths));
const site = v.pipe(
  letters,
  v.regex(
    /^[ACGT]+\s+[ACGT]+(\s+[ACGT]+)?$/,
    'must be the conserved bases, the cutsite and any PAM, with spaces between',
  ),
);

function number(minimum: number, maximum: number): v.GenericSchema<number, number> {
  const message = `must be a number from ${minimum} to ${maximum}`;
  return v.pipe(v.number(message), v.minValue(minimum, message), v.maxValue(maximum, message));
}

/** Each list is stretched evenly over the bases of every motif of its kind. */
function gapCosts(cutsite: number[]) {
  const profile = (standard: number[]) =>
    v.optional(v.pipe(v.array(number(0, 1000), 'must be a list of costs'), v.nonEmpty('must hold a cost')), standard);
  const kinds = {
    prefix: profile([10]),
    conserved: profile([10, 8.5]),
    cutsite: profile(cutsite),
    pam: profile([8.6, 9.8]),
    postfix: profile([8.6, 10]),
  };
  return v.optional(v.strictObject(kinds), {});
}

/** The file that describes an array. Its parts follow each other in the amplicon as they do here. */
export const arrayDefinition = v.strictObject({
  format: v.literal(1, 'must be 1 for this version of hamtile'),
  name: v.pipe(v.string('must be text'), v.trim(), v.nonEmpty('must not be empty')),
  /** What a longer primer puts before `primer5`. */
  upstream: v.optional(bases),
  primer5: flank,
  prefix: bases,
  sites: v.pipe(v.array(site, 'must be a list'), v.nonEmpty('must hold a site')),
  postfix: bases,
  secondary: flank,
  primer3: flank,
  /** The shortest insert to keep. */
  minLength: v.optional(number(1, 1000), 1),
  match: v.optional(number(0.1, 100), 5),
  mismatch: v.optional(number(-100, 0), -4),
  gapOpen: gapCosts([8, 7.5, 7, 6.5, 6, 6, 6]),
  gapClose: gapCosts([8, 7.5, 7, 6.5, 6.5, 6.5, 6.5]),
});

export type ArrayDefinition = v.InferInput<typeof arrayDefinition>;
export type CheckedDefinition = v.InferOutput<typeof arrayDefinition>;
