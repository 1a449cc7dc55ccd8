// A reply names each value by a stamp, and spells out only those that this tab does not hold.
svarLab.deltas = (() => {
  const held = {}; // By region, then by stamp: the JSON of an id and its properties.

  const stamps = () => Object.values(held).flatMap(Object.keys);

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

  // Gives each region of a reply its values in full.
  function complete(regions) {
    const before = Object.assign({}, ...Object.values(held));
    for (const [name, region] of Object.entries(regions)) {
      held[name] = Object.fromEntries(region.stamps.map((stamp) => [stamp, region.fresh[stamp] ?? before[stamp]]));
      region.values = withFiguresJoined(region.stamps.map((stamp) => JSON.parse(held[name][stamp])));
    }
  }

  return { stamps, complete };
})();
