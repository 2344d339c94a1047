// A place's ln(mean rate) for any Ea and n, from the Chebyshev series in Ea and √n that it carries.

function chebyshevBasis(share, terms) {
  const x = clamp(2 * share - 1, -1, 1);
  const basis = new Float64Array(terms).fill(1);
  basis[1] = x;
  for (let i = 2; i < terms; i++) basis[i] = 2 * x * basis[i - 1] - basis[i - 2];
  return basis;
}

/** `series` holds its count of columns, and then its rows. */
function sumSeries(series, inEnergy, inExponent) {
  const columns = series[0];
  let total = 0;
  for (let row = 0, at = 1; at < series.length; row++) {
    let partial = 0;
    for (let column = 0; column < columns; column++) partial += series[at++] * inExponent[column];
    total += partial * inEnergy[row];
  }
  return total;
}

function inverseKt(tempC) {
  return 1 / (run.constants.boltzmannEvK * (tempC + run.constants.zeroCelsiusK));
}

/** Peck's equation: ln of the rate at one `temp` and `rh` over that at another. */
function logRateRatio(condition, reference, ea, n) {
  const heat = inverseKt(reference.temp) - inverseKt(condition.temp);
  return ea * heat + n * Math.log(condition.rh / reference.rh);
}

/** One pair of Ea and n, ready to be applied to any place. */
class Kinetics {
  constructor(scenario, test, ea, n) {
    const [low, high] = scenario.domain.energyEv;
    this.inEnergy = chebyshevBasis((ea - low) / (high - low), scenario.terms[0]);
    this.inExponent = chebyshevBasis(Math.sqrt(n / scenario.domain.highestExponent), scenario.terms[1]);
    this.series = n > 0 ? scenario.damp : scenario.dry;
    this.dry = scenario.dry;
    this.step = run.constants.seriesStep;
    // The series are relative to the configured test. Any other differs by one factor everywhere.
    this.toTest = logRateRatio(scenario.settings, test, ea, n);

    const failure = scenario.config.kinetics.failure;
    const measured = failure && { temp: failure.temperature_c, rh: failure.relative_humidity_pct };
    /** ln of the years in the test that one hour to failure, as it was measured, stands for. */
    this.logYearsPerFailureHour = failure
      ? logRateRatio(measured, test, ea, n) - Math.log(run.constants.yearHours)
      : NaN;
  }

  logRate(place) {
    const series = this.series[place];
    // A year at 0% RH has only the series for n = 0, and with any other n never ages.
    if (!series) return this.dry[place] ? -Infinity : NaN;
    return this.step * sumSeries(series, this.inEnergy, this.inExponent) + this.toTest;
  }
}
