// The run's data, and its places: the sites first, then the grid cells.

/** Set once, before anything is drawn. */
let run;

async function unpackRun() {
  const text = atob(byId("data").textContent);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const content = await new Response(stream).json();
  return { ...content, scenarios: content.scenarios.map((entry) => new Scenario(entry)) };
}

const asNumbers = (values) => Float64Array.from(values, (value) => value ?? NaN);
const wrapLongitude = (degrees) => ((((degrees + 180) % 360) + 360) % 360) - 180;

class Scenario {
  constructor(entry) {
    Object.assign(this, entry);
    for (const key in this.numbers) this.numbers[key] = asNumbers(this.numbers[key]);
    const { kinetics, test, service_years } = this.config;
    this.settings = {
      ea: kinetics.activation_energy_ev,
      n: kinetics.humidity_exponent,
      years: service_years,
      temp: test.temperature_c,
      rh: test.relative_humidity_pct,
    };
    this.places = d3.range(this.notes.length);
    this.sites = this.places.slice(0, this.siteCount);
    this.cells = this.places.slice(this.siteCount);
    const year = this.gridYear ? ` (${this.gridYear})` : "";
    for (const cell of this.cells) {
      this.texts.site_id[cell] = `cell:${this.point(cell).reverse()}`;
      this.texts.name[cell] = `Grid cell ${position(this.point(cell))}${year}`;
    }
    this.byId = new Map(this.texts.site_id.map((id, place) => [id, place]));
    this.regions = this.regions.map((region) => this.withMembers(region));
    /** What the table lists. */
    this.listed = this.sites.length ? this.sites : this.cells;
    this.asConfigured = new Model(this, this.settings);
  }

  withMembers(region) {
    const hours = this.numbers.test_hours;
    const belongs = (place) => region.inside[place] === "1" && !Number.isNaN(hours[place]);
    return { ...region, sites: this.sites.filter(belongs), cells: this.cells.filter(belongs) };
  }

  id(place) {
    return this.texts.site_id[place];
  }

  label(place) {
    return this.texts.name[place].trim() || this.id(place);
  }

  country(place) {
    const code = this.texts.country[place];
    return Object.hasOwn(run.countries, code) ? run.countries[code] : code;
  }

  /** Longitude and latitude, which are NaN where the file gave none. */
  point(place) {
    return [this.numbers.longitude[place], this.numbers.latitude[place]];
  }

  isLocated(place) {
    return Number.isFinite(this.numbers.longitude[place] + this.numbers.latitude[place]);
  }

  distanceKm(place, point) {
    return d3.geoDistance(this.point(place), point) * run.constants.earthRadiusKm;
  }
}
