// The page's only link to hastype: a server, or Pyodide in a worker.
// `ask` always gives a reply, `stop` gives up all that is being asked, and `ready` is a promise.

const failure = (message) => ({ status: "unknown", errors: [{ message }] });

export function serverEngine() {
  let control = new AbortController();
  return {
    ready: Promise.resolve(),
    async ask(request) {
      try {
        const headers = { "Content-Type": "application/json" };
        const response = await fetch("answer", { method: "POST", headers, body: JSON.stringify(request), signal: control.signal });
        if (!response.ok) throw new Error(response.statusText);
        return await response.json();
      } catch (error) {
        return failure(`no answer from the server: ${error.message}`);
      }
    },
    stop() {
      control.abort();
      control = new AbortController();
    },
  };
}

export function workerEngine() {
  const waiting = []; // the worker answers in order
  let worker, isReady;
  const giveUp = (message) => waiting.splice(0).forEach((done) => done(failure(message)));

  function start() {
    worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    isReady = false;
    engine.ready = new Promise((ready) => {
      const fail = (why) => {
        worker.terminate();
        worker = null; // the next question starts another
        ready();
        giveUp(`no answer: Python stopped (${why})`);
      };
      worker.onerror = (error) => fail(error.message ?? "its files could not be loaded");
      worker.onmessage = ({ data }) => {
        if (data.failure) return fail(data.failure);
        if (data.reply) return waiting.shift()(JSON.parse(data.reply));
        isReady = true;
        ready();
      };
    });
  }

  const engine = {
    ask: (request) => new Promise((done) => {
      if (!worker) start();
      waiting.push(done);
      worker.postMessage(JSON.stringify(request));
    }),
    // Python cannot be interrupted without special headers from the host, so it is started anew.
    stop() {
      if (!isReady || !waiting.length) return;
      worker.onmessage = null;
      worker.terminate();
      giveUp("stopped");
      start();
    },
  };
  start();
  return engine;
}
