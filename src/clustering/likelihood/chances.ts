// Chances are natural logarithms throughout: that of one sequence of 1,024 bases is far below the smallest double.

/** log(e^a + e^b). */
export function logSum(a: number, b: number): number {
  const larger = Math.max(a, b);
  const gap = Math.min(a, b) - larger;
  return gap > -40 ? larger + Math.log1p(Math.exp(gap)) : larger;
}

/** Stirling's series, after stepping up to where it is good to ten digits. */
export function logGamma(value: number): number {
  let x = value;
  let steps = 1;
  while (x < 10) steps *= x++;
  const series = (1 / 12 - (1 / 360 - 1 / (1260 * x * x)) / (x * x)) / x;
  return (x - 0.5) * Math.log(x) - x + 0.5 * Math.log(2 * Math.PI) + series - Math.log(steps);
}

const TABLED_COUNTS = 256;
/** From here on, the difference of two log-gammas loses more digits than its limit is off by. */
const HUGE_COUNT = 1e7;

/** Poisson counts whose mean itself varies, with a squared coefficient of variation of `1 / shape`. */
export class NegativeBinomial {
  readonly shape: number;
  private readonly coefficients: Float64Array;

  constructor(shape: number) {
    this.shape = shape;
    this.coefficients = new Float64Array(TABLED_COUNTS).map((_, count) => this.logCoefficient(count));
  }

  logChance(count: number, logMean: number): number {
    const { shape } = this;
    const mean = Math.exp(logMean);
    const coefficient = count < TABLED_COUNTS ? this.coefficients[count] : this.logCoefficient(count);
    const logGrowth = Math.log1p(mean / shape);
    const logOdds = mean > shape ? -Math.log1p(shape / mean) : logMean - Math.log(shape) - logGrowth;
    return coefficient + count * logOdds - shape * logGrowth;
  }

  private logCoefficient(count: number): number {
    const { shape } = this;
    const rising = count < HUGE_COUNT ? logGamma(count + shape) - logGamma(count + 1) : (shape - 1) * Math.log(count);
    return rising - logGamma(shape);
  }
}
