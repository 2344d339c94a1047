// What the map, the distributions and the table can show. Keys are the columns of sites.csv.

/** `mildIsHigh` turns the colours round, so that the harsher climate is always the darker. */
function quantities(model) {
  const { scenario, settings } = model;
  const equal = `at ${chamber(model)} equal to ${counted(settings.years, "year")}`;
  const hours = { group: "Test", unit: "h" };
  const mild = { group: "Field", mildIsHigh: true };
  const heat = { group: "Module temperature", unit: "°C", linear: true };
  return [
    { ...hours, key: "test_hours", name: "Test hours", title: `Hours ${equal}` },
    ...scenario.percentiles.map(({ percent, suffix }) => ({
      ...hours,
      key: `test_hours${suffix}`,
      name: `Test hours, ${ordinal(percent)} percentile`,
      heading: `${ordinal(percent)} percentile, h`,
      title: `${ordinal(percent)} percentile of hours ${equal}`,
    })),
    {
      ...mild,
      key: "acceleration_factor",
      name: "Acceleration factor",
      title: `Acceleration factor of ${chamber(model)} over the field`,
      unit: "×",
    },
    {
      ...mild,
      key: "field_years_per_1000h",
      name: "Years per 1,000 test hours",
      heading: "Years per 1,000 h",
      title: `Years outdoors equal to 1,000 hours at ${chamber(model)}`,
      unit: "years",
    },
    {
      ...mild,
      key: "lifetime_years",
      name: "Lifetime",
      heading: "Lifetime, years",
      title: "Years to failure outdoors",
      unit: "years",
      lacking: !model.kinetics.failure && "the run has no hours to failure",
    },
    ...[
      ["module_temp_mean_c", "Mean module temperature", "Mean, °C"],
      ["module_temp_p98_c", "98th percentile of module temperature", "Module T98, °C"],
      ["module_temp_max_c", "Highest module temperature", "Highest, °C"],
      ["equivalent_temp_c", "Constant temperature that ages as fast", "Equivalent, °C"],
    ].map(([key, name, heading]) => ({ ...heat, key, name, heading, title: `${name}, °C` })),
  ].map((quantity) => ({
    heading: quantity.name,
    format: quantity.linear ? (value) => fixed(value, 1) : readable,
    ...quantity,
  }));
}

function withUnit(quantity, value) {
  return Number.isNaN(value) ? "no numbers" : `${quantity.format(value)}\u00a0${quantity.unit}`;
}
