// Runs precompile.py on Pyodide, since bytecode and caches fit only the Python that made them.
import { readFileSync, writeFileSync } from "node:fs";
import { loadPyodide } from "pyodide";

const [sources, site] = process.argv.slice(2);
const pyodide = await loadPyodide();
try {
  pyodide.unpackArchive(new Uint8Array(readFileSync(sources)), "zip", { extractDir: "/app" });
  pyodide.runPython(readFileSync(new URL("precompile.py", import.meta.url), "utf8"));
} catch (error) {
  console.error(error.message);
  process.exit(1);
}
writeFileSync(`${site}/hastype.zip`, pyodide.FS.readFile("/tmp/hastype.zip"));
writeFileSync(`${site}/pyodide/python_stdlib.zip`, pyodide.FS.readFile("/tmp/stdlib.zip"));
