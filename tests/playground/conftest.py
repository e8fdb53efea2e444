import os
import re
import subprocess
import sys
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlencode

import pytest
from selenium import webdriver
from selenium.common.exceptions import JavascriptException, StaleElementReferenceException
from selenium.webdriver.support.ui import Select, WebDriverWait

BUILD = Path(__file__).parents[2] / "tools/site/build.py"
QUIET = "gpu quic background-networking component-update sync".split()


class Page:
    """The playground in a browser."""

    def __init__(self, browser, address):
        self.browser, self.address = browser, address

    def find(self, selector):
        return self.browser.find_element("css selector", selector)

    def script(self, text, *arguments):
        return self.browser.execute_script(text, *arguments)

    def text(self, selector):
        return self.script("return document.querySelector(arguments[0])?.textContent", selector)

    def until(self, condition):
        """The page may be redrawing, so an element that is gone only means: not yet."""
        redrawing = (JavascriptException, StaleElementReferenceException)
        try:
            WebDriverWait(self.browser, 45, 0.03, redrawing).until(lambda _: condition())
        except Exception as error:
            raise AssertionError(f"the page shows: {self.text('#result')}") from error

    def wait_for(self, selector, text):
        self.until(lambda: text in (self.text(selector) or ""))

    def settle(self):
        self.until(lambda: not self.find("#stop").is_enabled())

    def visit(self, **state):
        self.browser.get(f"{self.address}#{urlencode(state)}")

    def choose(self, selector, title):
        Select(self.find(selector)).select_by_visible_text(title)

    def resize(self, width, height):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)


@pytest.fixture(scope="session")
def browser(need):
    options = webdriver.ChromeOptions()
    options.binary_location = need("chromium")
    flags = ["--headless", "--no-first-run", *(f"--disable-{each}" for each in QUIET)]
    for flag in flags + ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(need("chromedriver"))) as driver:
        yield driver


@pytest.fixture
def served(browser):
    """The page of `hastype playground`."""
    command = [sys.executable, "-m", "hastype", "playground", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield Page(browser, re.search(r"http\S+", server.stdout.readline())[0])
        server.terminate()


@pytest.fixture
def static(browser, need, tmp_path):
    """The page of `make site`, in a subfolder of a plain file server."""
    need("node"), need("npm")
    subprocess.run([sys.executable, BUILD, tmp_path / "site"], check=True)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield Page(browser, f"http://127.0.0.1:{server.server_port}/site/")
        server.shutdown()
