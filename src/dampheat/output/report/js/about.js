// The words around the numbers: the heading, cautions, weather files and method.

const MOST_REJECTED_SHOWN = 1000;

function drawHeading({ model }) {
  const { scenario, settings, kinetics, moved } = model;
  const interval = (value, ci95) =>
    `${+value.toPrecision(4)}${ci95 ? ` ± ${+ci95.toPrecision(2)}` : ""}`;
  const year = scenario.gridYear ? ` of ${scenario.gridYear}` : "";
  const parts = [
    scenario.name !== null && `Scenario ${scenario.name}`,
    scenario.siteCount > 0 && counted(scenario.siteCount, "site"),
    scenario.cells.length > 0 && `${counted(scenario.cells.length, "grid cell")}${year}`,
    `Ea = ${interval(settings.ea, kinetics.activation_energy_ci95)} eV`,
    `n = ${interval(settings.n, kinetics.humidity_exponent_ci95)}`,
    scenario.module.mount,
  ];
  show(
    byId("headline"),
    `How many hours at ${chamber(model)} equal ${counted(settings.years, "year")} outdoors?`,
  );
  show(
    byId("basis"),
    parts.filter(Boolean).join(" · "),
    el(
      "span",
      { class: moved.length ? "badge" : "badge quiet" },
      moved.length ? "what if: not as run" : "as run",
    ),
  );
}

function untestedConditions({ settings, kinetics }) {
  const sides = [
    [settings.temp, kinetics.tested_temperature_c, " °C"],
    [settings.rh, settings.n > 0 && kinetics.tested_rh_pct, "% RH"],
  ];
  return sides
    .filter(([value, tested]) => tested && (value < d3.min(tested) || value > d3.max(tested)))
    .map(
      ([value, tested, unit]) =>
        `the test’s ${plain(value)}${unit} is outside the ${plain(d3.min(tested))} to ` +
        `${plain(d3.max(tested))}${unit} that the kinetics were measured in`,
    );
}

function drawCautions({ model }) {
  const { scenario, settings, kinetics, moved } = model;
  const imprecise = moved.length ? Object.keys(scenario.imprecise) : [];
  const named = imprecise.slice(0, 5).map((place) => scenario.label(place));
  const cutOff = { ea: kinetics.activation_energy_ci95, n: kinetics.humidity_exponent_ci95 };
  const lines = [
    ...untestedConditions(model),
    ...Object.keys(cutOff)
      .filter((key) => cutOff[key] > settings[key])
      .map(
        (key) =>
          `the interval of ${key === "ea" ? "Ea" : "n"} reaches below zero, where the draws are cut off, ` +
          "so the percentiles are not centred on the estimate",
      ),
    imprecise.length > 0 &&
      `recomputed hours may be off by more than 0.5% at ${counted(imprecise.length, "place")}: ` +
        `${named.join(", ")}${imprecise.length > named.length ? " and others, each marked when chosen" : ""}`,
  ].filter(Boolean);
  byId("cautions").hidden = !lines.length;
  const sentence = (line) => el("li", {}, `${capitalised(line)}.`);
  show(byId("cautions"), lines.map(sentence));
}

function drawMethod({ model: { scenario, kinetics } }) {
  const { mount, irradiance, humidity } = scenario.module;
  show(
    byId("method-module"),
    `T is the module’s temperature (${mount}), from ${irradiance}. RH is ${humidity}. `,
    "Where a file holds measured module values, those are used.",
  );
  show(
    byId("method-source"),
    `Configured kinetics: ${kinetics.source || "the sender’s own; no source is given."}`,
  );
  show(
    byId("method-precision"),
    "For others, the page works the hours out again to within 0.5% of the hourly sum, and says where it cannot. ",
    `Its bounds come from ${plain(scenario.draws.wanted)} draws, and may differ from a run’s by a percent or two.`,
  );
}

function drawRun() {
  const { counts, rejected } = run.files;
  const meanings = {
    ok: "used as they are",
    repaired: "used after repair",
    suspect: "used, but odd in some way",
    rejected: "rejected",
  };
  const found = Object.keys(meanings).filter((status) => counts[status]);
  byId("files").hidden = !found.length;
  show(
    byId("file-counts"),
    found.map((status) => el("span", {}, strong(plain(counts[status])), ` ${meanings[status]}`)),
    !rejected.length && el("span", {}, strong("0"), " rejected"),
  );
  const entry = ([file, message]) => [el("dt", {}, file), el("dd", {}, capitalised(message))];
  const more = rejected.length - MOST_REJECTED_SHOWN;
  Object.assign(byId("rejected"), { hidden: !rejected.length, open: rejected.length <= 5 });
  show(
    byId("rejected").querySelector("summary"),
    `${counted(rejected.length, "rejected file")}, and why`,
  );
  show(
    byId("rejected").querySelector("dl"),
    rejected.slice(0, MOST_REJECTED_SHOWN).map(entry),
    more > 0 && entry([`${plain(more)} more`, "See the run’s quality.csv."]),
  );
  show(byId("config").querySelector("pre"), run.config);
}

/** Paper cannot unfold a section. */
function unfoldForPrint() {
  let folded = [];
  addEventListener("beforeprint", () => {
    folded = [...document.querySelectorAll("details:not([open])")];
    for (const section of folded) section.open = true;
  });
  addEventListener("afterprint", () => folded.forEach((section) => (section.open = false)));
}
