"""Times the built site's first answer against bare Pyodide: `python tools/site/measure.py FOLDER`.

Both are loaded in Chromium from the loopback address, in turn, with the browser's cache emptied.
"""

import os
import shutil
import statistics
import sys
import tempfile
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.support.ui import WebDriverWait

RUNS = 5
BARE_PAGE = """<p id="answer"></p><script>
new Worker("bare.js", { type: "module" }).onmessage = ({ data }) => (answer.textContent = data);
</script>"""
BARE_WORKER = """import { loadPyodide } from "./pyodide/pyodide.mjs";
postMessage((await loadPyodide()).runPython("1 + 1"));"""
ANSWERED = "return document.getElementById('answer').textContent && performance.now()"


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


def seconds_to_answer(browser: webdriver.Chrome, address: str) -> float:
    browser.get("about:blank")
    browser.execute_cdp_cmd("Network.clearBrowserCache", {})
    browser.get(address)
    return WebDriverWait(browser, 60, 0.02).until(lambda _: browser.execute_script(ANSWERED)) / 1000


def measure(site: Path, folder: Path) -> None:
    (folder / "site").symlink_to(site.resolve())
    (folder / "pyodide").symlink_to(Path(__file__).resolve().parent / "node_modules/pyodide")
    (folder / "bare.html").write_text(BARE_PAGE)
    (folder / "bare.js").write_text(BARE_WORKER)
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=folder))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium") or ""
    flags = ["--headless", "--disable-background-networking", "--disable-component-update"]
    for flag in flags + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    times: dict[str, list[float]] = {"bare.html": [], "site/": []}
    service = webdriver.ChromeService(shutil.which("chromedriver"))
    with webdriver.Chrome(options, service) as browser:
        for page in [*times] * RUNS:
            address = f"http://127.0.0.1:{server.server_port}/{page}"
            times[page].append(seconds_to_answer(browser, address))
    for page, some in times.items():
        print(f"{page}: median {statistics.median(some):.1f} s, {min(some):.1f} to {max(some):.1f}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        measure(Path(sys.argv[1]), Path(scratch))
