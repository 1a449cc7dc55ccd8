// Requests beside the page's own. They leave the screen as it is.
svarLab.requests = (() => {
  const PATIENCE = 5;

  // Waits while the server is busy. A refusal is thrown with its words, and marked as `refused`.
  async function call(route, body) {
    for (let attempt = 1; ; attempt += 1) {
      const response = await svarLab.session.post(route, body).catch(() => {
        throw new Error("The server cannot be reached.");
      });
      const reply = await response.json().catch(() => ({}));
      if (reply.refusal) throw Object.assign(new Error(reply.refusal), { refused: true });
      if (response.ok) return reply;
      if (response.status !== 503 || attempt === PATIENCE) {
        throw new Error(reply.error ?? `The server answered with error ${response.status}.`);
      }
      await new Promise((resume) => setTimeout(resume, 1000 * attempt * (0.5 + Math.random())));
    }
  }

  // The finished charts and words for a question, or null once `isWanted(share done)` says no.
  async function snapshot(question, isWanted) {
    for (let done = 0; isWanted(done); ) {
      const reply = await call("snapshot", question);
      if (!("progress" in reply)) return isWanted(1) ? reply : null;
      done = reply.progress;
    }
    return null;
  }

  return { call, snapshot };
})();
