// Runs hastype on Pyodide, for the static site. Every file comes from beside the page.
import { loadPyodide } from "../pyodide/pyodide.mjs";

// The stored systems are keyed by the times of the code's files, which the build set to zero.
const START = `
import gc, os, sys
gc.disable()
for folder, _, names in os.walk("/app/hastype"):
    for name in names:
        os.utime(f"{folder}/{name}", (0, 0))
sys.path.insert(0, "/app")
os.environ["XDG_CACHE_HOME"] = "/app/cache"
from hastype.playground.requests import answer_text
gc.freeze()
gc.enable()
answer_text
`;

async function download(name) {
  const response = await fetch(new URL(name, import.meta.url));
  if (!response.ok) throw new Error(`${name}: ${response.status}`);
  return response.arrayBuffer();
}

async function start() {
  const indexURL = new URL("../pyodide/", import.meta.url).href;
  const [pyodide, archive] = await Promise.all([loadPyodide({ indexURL }), download("../hastype.zip")]);
  pyodide.unpackArchive(archive, "zip", { extractDir: "/app" });
  const answer = pyodide.runPython(START);
  postMessage({ ready: true });
  return answer;
}

const fail = (error) => postMessage({ failure: String(error.message ?? error).trim().split("\n").at(-1) });
const started = start();
started.catch(fail);
onmessage = ({ data }) => started.then((answer) => postMessage({ reply: answer(data) })).catch(fail);
