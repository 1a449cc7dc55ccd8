// Finished replies, each under the whole question that it answers: page, every control, uploads
// and width. Nothing but that very question can find it again.
svarLab.kept = (() => {
  const { deltas, regions } = svarLab;
  const MOST = 150;
  const LIFETIME = 600_000; // Milliseconds. Uploads expire, and servers are updated.
  const replies = new Map();
  const frames = new Map(); // By region and shape. A reply leaves out those that are on the page.

  const keyOf = ({ state, ...rest }) => JSON.stringify([Object.entries(state).sort(), rest]);

  function store(map, key, value) {
    map.delete(key);
    map.set(key, value);
    if (map.size > MOST) map.delete(map.keys().next().value);
  }

  // As text, since putting a frame on the page changes it.
  function keepFrames(reply) {
    for (const [name, { shape, frame }] of Object.entries(reply.regions)) {
      if (frame) store(frames, `${name} ${shape}`, JSON.stringify(frame));
    }
  }

  const withRegions = (reply, change) => ({
    ...reply,
    regions: Object.fromEntries(Object.entries(reply.regions).map(([name, one]) => [name, change(one, name)])),
  });

  // `held` is what the tab held when it asked, which the reply therefore left out.
  function keep(question, reply, held) {
    if (reply.failed || reply.progress !== null || !reply.regions.cards) return;
    const whole = withRegions(reply, (region) =>
      ({ shape: region.shape, stamps: region.stamps, fresh: deltas.textsOf(region, held) }));
    store(replies, keyOf(question), { whole, expires: Date.now() + LIFETIME });
  }

  // What a region needs to take this shape: null for nothing, undefined if that has been forgotten.
  const frameFor = (name, shape) => shape === regions.shapes[name] ? null : frames.get(`${name} ${shape}`);

  function find(question) {
    const { whole, expires } = replies.get(keyOf(question)) ?? {};
    const isUsable = expires > Date.now()
      && Object.entries(whole.regions).every(([name, { shape }]) => frameFor(name, shape) !== undefined);
    return isUsable ? whole : null;
  }

  const has = (question) => Boolean(find(question));

  // As the server would send it now, or null.
  function reply(question) {
    const whole = find(question);
    return whole && withRegions(whole, (one, name) => ({ ...one, frame: JSON.parse(frameFor(name, one.shape)) }));
  }

  // Asks for a reply to keep and not to show. Null if there is none, for whatever reason.
  async function request(route, question) {
    const held = deltas.held();
    const body = { ...question, shapes: regions.shapes, held: Object.keys(held) };
    const reply = await svarLab.requests.call(route, body).catch(() => ({}));
    if (!reply.regions) return null;
    keepFrames(reply);
    keep(question, reply, held);
    return reply;
  }

  // The figures of a kept reply, by the ids of their charts.
  function figures(question) {
    const values = has(question) ? deltas.valuesOf(find(question).regions.cards) : [];
    return values.filter(([, { figure }]) => figure).map(([id, { figure }]) => [id, figure]);
  }

  return { keyOf, keepFrames, keep, has, reply, request, figures };
})();
