// One site in full: its sentence, bounds, sensitivity, months and notes.

const MONTHS =
  "January February March April May June July August September October November December".split(
    " ",
  );

const strong = (text) => el("strong", {}, text);

function answerSentence(model, place) {
  const { scenario, settings } = model;
  const [hours, label] = [model.value("test_hours", place), scenario.label(place)];
  if (Number.isNaN(hours)) return ["There are no numbers for ", el("bdi", {}, label), "."];
  return [
    place < scenario.siteCount ? "At " : "In ",
    el("bdi", {}, place < scenario.siteCount ? label : label.replace("Grid", "grid")),
    ", ",
    strong(`${readable(hours)} hours`),
    ` at ${chamber(model)} equal ${counted(settings.years, "year")} outdoors.`,
  ];
}

function hasIntervals({ kinetics }) {
  return kinetics.activation_energy_ci95 > 0 || kinetics.humidity_exponent_ci95 > 0;
}

function followingSentences(model, place) {
  const value = (key) => model.value(key, place);
  const { settings, scenario } = model;
  const top = scenario.percentiles.at(-1);
  const isStandard = settings.temp === 85 && settings.rh === 85;
  return [
    hasIntervals(model) && [
      `To be ${top.percent}% sure, given the doubt in Ea and n, test for `,
      strong(`${readable(value(`test_hours${top.suffix}`))} hours`),
      ". ",
    ],
    isStandard ? "The 1,000 hours of IEC 61215 stand for " : "1,000 test hours stand for ",
    strong(`${readable(value("field_years_per_1000h"))} years`),
    " here. ",
    model.kinetics.failure && [
      "The expected lifetime is ",
      strong(`${readable(value("lifetime_years"))} years`),
      `; the chance of failing within ${counted(settings.years, "year")} is `,
      `${chance(value("failure_probability"))}.`,
    ],
  ];
}

function panel(title, note, ...content) {
  return el(
    "div",
    { class: "panel" },
    el("h3", {}, title),
    content,
    el("p", { class: "note" }, note),
  );
}

function barRow(label, bars, ...texts) {
  const cells = texts.map((text) => el("td", {}, text));
  return el(
    "tr",
    {},
    el("th", { scope: "row" }, label),
    el("td", { class: "track" }, el("div", {}, bars)),
    cells,
  );
}

function boundsPanel(model, place) {
  const { percentiles } = model.scenario;
  const hasLife = Boolean(model.kinetics.failure);
  const hours = percentiles.map(({ suffix }) => model.value(`test_hours${suffix}`, place));
  const row = ({ percent, suffix }, i) =>
    barRow(
      ordinal(percent),
      span("bar", 0, hours[i] / d3.max(hours) || 0),
      `${readable(hours[i])} h`,
      ...(hasLife ? [`${readable(model.value(`lifetime_years${suffix}`, place))} y`] : []),
    );
  const basis = model.moved.length ? "recomputed for these settings" : "over the doubt in Ea and n";
  const notes = [
    hasIntervals(model)
      ? `Percentiles of test hours, ${basis}.`
      : "These kinetics state no interval.",
    hasLife && " Lifetime: when that share of samples has failed.",
  ];
  const titles = ["Test", "Lifetime"].map((title) => el("th", {}, title));
  const head = hasLife && el("thead", {}, el("tr", {}, el("td", { colspan: 2 }), titles));
  return panel(
    "Bounds",
    notes,
    el("table", { id: "bounds", class: "bars" }, head, percentiles.map(row)),
  );
}

function sensitivityPanel(model, place) {
  const central = model.value("test_hours", place);
  const { activation_energy_ci95: ea, humidity_exponent_ci95: n } = model.kinetics;
  const rows = Object.entries(model.sensitivityPoints)
    .filter(([name]) => (name.startsWith("ea") ? ea : n))
    .map(([name, point]) => ({
      label: name.startsWith("ea") ? `Ea = ${parameter(point.ea)} eV` : `n = ${parameter(point.n)}`,
      hours: model.value(`test_hours_${name}`, place),
    }));
  if (!rows.length)
    return panel("Sensitivity", "With no interval there are no ends to try. Move Ea or n instead.");
  const reach = d3.max(rows, ({ hours }) => Math.abs(hours - central)) || 1;
  const row = ({ label, hours }) => {
    const bar = span(
      hours > central ? "bar more" : "bar",
      0.5,
      0.5 + (hours - central) / (2 * reach),
    );
    return barRow(label, [bar, span("rule", 0.5, 0.5)], `${readable(hours)} h`);
  };
  return panel(
    "Sensitivity",
    `Each at the ends of its 95% interval, against ${readable(central)}\u00a0h. The other follows by their correlation.`,
    el("table", { id: "sensitivity", class: "bars" }, rows.map(row)),
  );
}

function monthsPanel({ scenario, moved }, place) {
  const shares = scenario.monthsPerMille[place];
  if (!shares)
    return panel("Stress by month", "With the configured kinetics, this site does not age.");
  const month = (share, i) =>
    el(
      "li",
      { "aria-label": `${MONTHS[i]}: ${share / 10}%`, title: `${MONTHS[i]}: ${share / 10}%` },
      el("span", {}, String(Math.round(share / 10))),
      el("span", { class: "bar", style: { height: `${(72 * share) / d3.max(shares)}px` } }),
      el("span", {}, MONTHS[i][0]),
    );
  const { ea, n } = scenario.settings;
  const stale = moved.includes("ea") || moved.includes("n");
  const basis = `At the configured Ea (${parameter(ea)}\u00a0eV) and n (${parameter(n)}), not yours.`;
  return panel(
    "Stress by month",
    ["Percent of the year’s ageing. ", stale && el("mark", {}, basis)],
    el("ol", { id: "months", class: stale && "stale" }, shares.map(month)),
  );
}

function facts(model, place) {
  const value = (key) => model.value(key, place);
  const heat = (key) => `${fixed(value(key), 1)} °C`;
  const rh = value("effective_rh_pct");
  const damp = model.settings.n > 0 && !Number.isNaN(rh) ? `, ${fixed(rh, 0)}% RH` : "";
  const entries = [
    ["Acceleration factor", readable(value("acceleration_factor"))],
    ["Ages as if held at", heat("equivalent_temp_c") + damp],
    ["Module, mean", `${heat("module_temp_mean_c")}, ${fixed(value("module_rh_mean_pct"), 0)}% RH`],
    ["Module, 98th percentile", heat("module_temp_p98_c")],
    ["Module, highest", heat("module_temp_max_c")],
  ];
  const entry = ([term, text]) => el("div", {}, el("dt", {}, term), el("dd", {}, text));
  return el("dl", { id: "facts" }, entries.map(entry));
}

function warnings({ scenario, moved }, place) {
  const away = state.near && scenario.isLocated(place) && scenario.distanceKm(place, state.near);
  const error = moved.length && scenario.imprecise[place];
  const lines = [
    away &&
      farWarning(away) &&
      `This is ${kilometres(away)} from ${position(state.near)}. ${farWarning(away)}`,
    error &&
      `For this site the recomputed hours may be off by ${parameter(100 * error)}%. ` +
        "Copy the YAML and run dampheat for exact ones.",
  ];
  return lines.filter(Boolean).map((line) => el("p", { class: "caution" }, line));
}

function whereabouts(scenario, place) {
  const elevation = scenario.numbers.elevation_m[place];
  const isLocated = scenario.isLocated(place);
  return [
    scenario.country(place),
    isLocated ? position(scenario.point(place)) : "no location",
    !Number.isNaN(elevation) && `${plain(Math.round(elevation))} m`,
    isLocated &&
      state.near &&
      `${kilometres(scenario.distanceKm(place, state.near))} from your point`,
    place < scenario.siteCount && scenario.id(place),
  ];
}

function qualityTag(quality) {
  return quality && el("span", { class: `tag ${quality}` }, quality);
}

function weatherNotes(scenario, place) {
  const [quality, notes] = [scenario.texts.quality[place], scenario.notes[place]];
  const lines = notes.length || quality !== "ok" ? notes : ["nothing needed repair"];
  const list = el(
    "ul",
    {},
    lines.map((line) => el("li", {}, capitalised(line))),
  );
  return (
    quality && el("div", { id: "notes" }, el("span", {}, "Weather ", qualityTag(quality)), list)
  );
}

function drawAnswer({ model, active: place }) {
  if (place === undefined) return show(byId("detail"));
  const { scenario } = model;
  const known = !Number.isNaN(model.value("test_hours", place));
  show(
    byId("detail"),
    el(
      "div",
      { class: "heading" },
      el("p", { class: "note" }, whereabouts(scenario, place).filter(Boolean).join(" · ")),
      removeButton(scenario, place, "close"),
    ),
    el("h2", { id: "answer" }, answerSentence(model, place)),
    known && el("p", { id: "follow-up" }, followingSentences(model, place)),
    warnings(model, place),
    known && [
      el(
        "div",
        { class: "panels" },
        [boundsPanel, sensitivityPanel, monthsPanel].map((f) => f(model, place)),
      ),
      facts(model, place),
    ],
    weatherNotes(scenario, place),
  );
}

function scrollToAnswer() {
  requestAnimationFrame(() => byId("follow-up")?.scrollIntoView({ block: "nearest" }));
}
