// A reply names each value by a stamp, and spells out only those that this tab does not hold.
svarLab.deltas = (() => {
  const shown = {}; // By region, then by stamp: the JSON of an id and its properties.

  const held = () => Object.assign({}, ...Object.values(shown));

  // A figure comes in three parts, which change at different times.
  function withFiguresJoined(values) {
    return values.flatMap(([id, properties], at) => {
      if (properties.styles || properties.heights) return [];
      if (!properties.outline) return [[id, properties]];
      const [[, { styles }], [, { heights }]] = values.slice(at + 1, at + 3);
      const data = styles.map((trace, index) => heights[index] ? { ...trace, y: heights[index] } : trace);
      return [[id, { figure: { ...properties.outline, data } }]];
    });
  }

  const textsOf = ({ stamps, fresh }, before) =>
    Object.fromEntries(stamps.map((stamp) => [stamp, fresh[stamp] ?? before[stamp]]));

  const valuesOf = ({ stamps, fresh }) => withFiguresJoined(stamps.map((stamp) => JSON.parse(fresh[stamp])));

  // Gives each region of a reply its values in full.
  function complete(regions) {
    const before = held();
    for (const [name, region] of Object.entries(regions)) {
      region.fresh = shown[name] = textsOf(region, before);
      region.values = valuesOf(region);
    }
  }

  return { held, textsOf, valuesOf, complete };
})();
