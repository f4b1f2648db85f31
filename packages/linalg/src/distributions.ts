/** Tail probabilities and the special functions behind them. */
export interface Distributions {
  /** The logarithm of the gamma function's magnitude. */
  logGamma(x: number): number;
  /** P(Z <= x) for a standard normal Z. */
  normalCdf(x: number): number;
  /** P(|T| >= |t|) for Student's T: the two-sided p-value. */
  studentTwoSided(t: number, degreesOfFreedom: number): number;
  /** P(X >= x) for a chi-square X. */
  chiSquareUpperTail(x: number, degreesOfFreedom: number): number;
}

/** The functions, on stdlib's special functions, which are slow to import. */
export async function loadDistributions(): Promise<Distributions> {
  const [{ default: betainc }, { default: erfc }, { default: gammaln }] = await Promise.all([
    import('@stdlib/math-base-special-betainc'),
    import('@stdlib/math-base-special-erfc'),
    import('@stdlib/math-base-special-gammaln'),
  ]);
  return {
    logGamma: gammaln,
    normalCdf: (x) => erfc(-x / Math.SQRT2) / 2,

    studentTwoSided(t, degreesOfFreedom) {
      const square = t * t;
      if (Number.isNaN(square) || !(degreesOfFreedom > 0)) return NaN;
      const half = degreesOfFreedom / 2;
      // Each form keeps the argument away from 1, where it would lose its digits.
      return square < degreesOfFreedom
        ? betainc(square / (degreesOfFreedom + square), 0.5, half, true, true)
        : betainc(degreesOfFreedom / (degreesOfFreedom + square), half, 0.5, true, false);
    },

    chiSquareUpperTail(x, degreesOfFreedom) {
      if (x <= 0) return 1;
      if (x === Infinity) return 0;
      // The incomplete gamma function is the beta's limit as b grows. stdlib's own is off by 1e-3 at 100,000 degrees.
      const b = 1e30;
      return betainc(x / (x + 2 * b), degreesOfFreedom / 2, b, true, true);
    },
  };
}
