// The columns of the site table for one position of the controls.

/** Below these, the constant condition would be a small error divided by a small number. */
const LEAST_FOR_EQUIVALENTS = { ea: 0.05, n: 0.2 };
/** Work in the background gives way to the user this often. */
const SLICE_MS = 12;

function percentileOfSorted(values, percent) {
  const at = (percent / 100) * (values.length - 1);
  const [low, high] = [values[Math.floor(at)], values[Math.ceil(at)]];
  return Number.isFinite(low) ? low + (high - low) * (at % 1) : low;
}

class Model {
  constructor(scenario, settings) {
    this.scenario = scenario;
    this.settings = settings;
    this.kinetics = scenario.config.kinetics;
    this.moved = Object.keys(settings).filter((key) => settings[key] !== scenario.settings[key]);
    this.usesHumidity = settings.n > 0 || this.kinetics.humidity_exponent_ci95 > 0;
    this.columns = new Map();
    this.knownBounds = new Map();
  }

  at(ea, n) {
    return new Kinetics(this.scenario, this.settings, [ea], [n]);
  }

  hours(logRate) {
    return this.settings.years * run.constants.yearHours * Math.exp(logRate);
  }

  /** For each column that the controls change, how a place's value is worked out. */
  get formulas() {
    return (this.knownFormulas ??= this.makeFormulas());
  }

  makeFormulas() {
    const { ea, n, temp, rh } = this.settings;
    const { boltzmannEvK, zeroCelsiusK, yearHours } = run.constants;
    const [central, dry] = [this.at(ea, n), this.at(ea, 0)];
    const unless = (tooSmall, formula) => (tooSmall ? () => NaN : formula);
    const formulas = {
      test_hours: (place) => this.hours(central.logRate(place)),
      acceleration_factor: (place) => Math.exp(-central.logRate(place)),
      field_years_per_1000h: (place) => (1000 / yearHours) * Math.exp(-central.logRate(place)),
      lifetime_years: (place) =>
        (this.kinetics.failure.hours / yearHours) *
        Math.exp(central.logFailureRates[0] - central.logRate(place)),
      equivalent_temp_c: unless(
        ea < LEAST_FOR_EQUIVALENTS.ea,
        (place) => 1 / (boltzmannEvK * (inverseKt(temp) - dry.logRate(place) / ea)) - zeroCelsiusK,
      ),
      effective_rh_pct: unless(
        n < LEAST_FOR_EQUIVALENTS.n,
        (place) => rh * Math.exp((central.logRate(place) - dry.logRate(place)) / n),
      ),
    };
    for (const [name, point] of Object.entries(this.sensitivityPoints)) {
      const kinetics = this.at(point.ea, point.n);
      formulas[`test_hours_${name}`] = (place) => this.hours(kinetics.logRate(place));
    }
    return formulas;
  }

  /** One parameter at an end of its interval, and the other at its mean given that. */
  get sensitivityPoints() {
    const {
      activation_energy_ci95: eaCi,
      humidity_exponent_ci95: nCi,
      correlation,
    } = this.kinetics;
    const rho = eaCi && nCi ? correlation : 0;
    const point = (eaStep, nStep) => ({
      ea: Math.max(0, this.settings.ea + eaStep * eaCi),
      n: Math.max(0, this.settings.n + nStep * nCi),
    });
    return {
      ea_low: point(-1, -rho),
      ea_high: point(1, rho),
      n_low: point(-rho, -1),
      n_high: point(rho, 1),
    };
  }

  isBound(key) {
    return /^(test_hours_p|lifetime_years_p|failure_probability)/.test(key);
  }

  value(key, place) {
    if (this.moved.length && this.isBound(key)) return this.bounds(place)[key];
    if (this.moved.length && key in this.formulas) return this.formulas[key](place);
    return this.scenario.numbers[key][place];
  }

  /** Whether `column` can give only an estimate, until `workOutBounds` has run. */
  isEstimate(key) {
    const unfinished = this.knownBounds.size < this.scenario.places.length;
    return this.moved.length > 0 && this.isBound(key) && unfinished;
  }

  column(key) {
    if (!this.moved.length) return this.scenario.numbers[key];
    if (this.isEstimate(key)) {
      const configured = this.scenario.numbers;
      const scaled = (hours, place) =>
        hours * (configured[key][place] / configured.test_hours[place]);
      return this.column("test_hours").map(scaled);
    }
    if (!this.columns.has(key)) {
      this.columns.set(
        key,
        this.scenario.numbers[key].map((_, place) => this.value(key, place)),
      );
    }
    return this.columns.get(key);
  }

  /** The run's draws about the present Ea and n. As in the run, those below zero are dropped. */
  get draws() {
    if (!this.knownDraws) {
      const { scenario, settings } = this;
      const { ea, n, logLife, wanted } = scenario.draws;
      const kept = d3
        .range(ea.length)
        .filter((i) => settings.ea + ea[i] >= 0 && settings.n + n[i] >= 0)
        .slice(0, wanted);
      const [eas, ns] = ["ea", "n"].map((key) =>
        kept.map((i) => settings[key] + scenario.draws[key][i]),
      );
      this.knownDraws = {
        count: kept.length,
        kinetics: new Kinetics(scenario, settings, eas, ns),
        logLife: logLife && kept.map((i) => logLife[i]),
      };
    }
    return this.knownDraws;
  }

  bounds(place) {
    if (!this.knownBounds.has(place)) this.knownBounds.set(place, this.drawBounds(place));
    return this.knownBounds.get(place);
  }

  drawBounds(place) {
    const { count, kinetics, logLife } = this.draws;
    const rates = new Float64Array(count);
    for (let i = 0; i < count; i++) rates[i] = kinetics.logRate(place, i);
    const bounds = {};
    const addPercentiles = (key, logs, convert) => {
      logs.sort();
      for (const { percent, suffix } of this.scenario.percentiles) {
        bounds[key + suffix] = convert(percentileOfSorted(logs, percent));
      }
    };
    if (this.kinetics.failure) {
      const median = Math.log(this.kinetics.failure.median_hours / run.constants.yearHours);
      const lives = rates.map(
        (rate, i) => median + logLife[i] + kinetics.logFailureRates[i] - rate,
      );
      const service = Math.log(this.settings.years);
      const failed = lives.filter((life) => life <= service).length;
      bounds.failure_probability = Number.isNaN(lives[0]) ? NaN : failed / count;
      addPercentiles("lifetime_years", lives, Math.exp);
    }
    addPercentiles("test_hours", rates, (rate) => this.hours(rate));
    return bounds;
  }

  /** Every place's bounds, in slices. `progress` gets the share done, and stops it with false. */
  async workOutBounds(progress) {
    const count = this.moved.length && this.scenario.places.length;
    for (let place = 0; place < count;) {
      // Unlike a timer, a message is not held back in a hidden tab.
      await new Promise((resume) => {
        const channel = new MessageChannel();
        channel.port1.onmessage = resume;
        channel.port2.postMessage(null);
      });
      if (progress(place / count) === false) return false;
      const until = performance.now() + SLICE_MS;
      while (place < count && performance.now() < until) this.bounds(place++);
    }
    return true;
  }
}
