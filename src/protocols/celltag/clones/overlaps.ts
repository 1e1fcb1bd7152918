/**
 * Entry n is the fewest shared tags that link two cells with n tags between them, counting shared ones twice. The
 * threshold is the decimal as it is written, so 0.7 is exactly 7/10. Cells that share nothing are never linked.
 */
export function neededOverlaps(threshold: number, isInclusive: boolean, mostTags: number): Int32Array {
  const [digits, exponent] = threshold.toExponential().split('e');
  const [whole, fraction = ''] = digits.split('.');
  const numerator = BigInt(whole + fraction);
  const denominator = 10n ** BigInt(fraction.length - Number(exponent));
  // shared / (n - shared) > p / q exactly where shared > n p / (p + q).
  return Int32Array.from({ length: 2 * mostTags + 1 }, (_, tags) => {
    const [product, divisor] = [BigInt(tags) * numerator, numerator + denominator];
    const isReached = isInclusive && product % divisor === 0n;
    return Math.max(1, Number(product / divisor) + (isReached ? 0 : 1));
  });
}
