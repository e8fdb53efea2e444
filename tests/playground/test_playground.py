import os
import re
import subprocess
import sys
from urllib.parse import urlencode

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

from hastype.playground import requests
from hastype.playground.server import application
from hastype.systems.loader import built_in_names

QUESTION = {"command": "infer", "text": "λx. x"}
QUIET = "gpu quic background-networking component-update sync".split()


@pytest.mark.parametrize(
    ("headers", "code"),
    [
        ({}, 200),
        ({"Origin": "http://localhost"}, 200),
        ({"Origin": "http://elsewhere.example"}, 403),
        ({"Origin": "http://localhost:1"}, 403),
        ({"Host": "elsewhere.example"}, 403),
    ],
)
def test_only_its_own_page_is_answered(headers, code):
    assert (
        application().test_client().post("/answer", json=QUESTION, headers=headers).status_code
        == code
    )


def test_a_request_can_name_no_file(rule_file):
    path = rule_file("system mine extends hm")
    assert requests.answer({**QUESTION, "rules": f"system s extends {path}"})["status"] == "invalid"
    assert (
        requests.answer({"command": "rules", "text": str(path.with_suffix(""))})["status"]
        == "invalid"
    )


@pytest.mark.parametrize(
    "request_", [None, [], {"command": ["infer"]}, {"command": "infer", "text": "x " * 9000}]
)
def test_bad_requests(request_):
    assert requests.answer(request_)["status"] == "invalid"


@pytest.fixture(scope="module")
def address():
    command = [sys.executable, "-m", "hastype", "playground", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield re.search(r"http\S+", server.stdout.readline())[0]
        server.terminate()


@pytest.fixture(scope="module")
def browser(need):
    options = webdriver.ChromeOptions()
    options.binary_location = need("chromium")
    flags = [
        "--headless",
        "--no-first-run",
        "--window-size=1280,800",
        *(f"--disable-{each}" for each in QUIET),
    ]
    for flag in flags + ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(need("chromedriver"))) as driver:
        yield driver


def find(browser, selector):
    return browser.find_element("css selector", selector)


def visit(browser, address, **state):
    browser.get(f"{address}#{urlencode(state)}")


def wait_for(browser, selector, text):
    script = "return document.querySelector(arguments[0])?.textContent ?? ''"
    WebDriverWait(browser, 60, 0.05).until(
        lambda _: text in browser.execute_script(script, selector)
    )


def test_the_page(browser, address):
    browser.get(address)
    wait_for(browser, "#answer", "(α → β) → α → β")
    ActionChains(browser).move_to_element(find(browser, "#subterms span:last-child")).perform()
    wait_for(browser, "#hovered", "x : α")
    find(browser, "#picture input").send_keys(Keys.SPACE)
    assert "T-Var" not in find(browser, "#picture").text
    find(browser, "#text").send_keys(" oops")
    wait_for(browser, ".question mark", "oops")
    shared = browser.current_url
    browser.get("about:blank")
    browser.get(shared)
    wait_for(browser, "#problems", "`oops` is not defined")
    menu = Select(find(browser, "#examples"))
    assert {option.text.partition(":")[0] for option in menu.options} >= set(built_in_names())
    menu.select_by_visible_text("stlc: prove")
    wait_for(browser, "#picture svg", "0: no atom")
    browser.set_window_size(400, 800)
    assert browser.execute_script("return document.body.scrollWidth <= innerWidth")


def test_users_text_stays_text(browser, address):
    attack = "<script>document.title='run'</script>"
    rules = (
        "system s extends ocaml\nremove T-Pair\nG |- e1 : "
        f"s  G |- e2 : t\n--- {attack}\nG |- (e1, e2) : s * t"
    )
    visit(browser, address, command="infer", rules=rules, text=f"(1, {{|{attack}|}})")
    wait_for(browser, "#picture > div > .step > .rule", attack)
    wait_for(browser, "#subterms", attack)
    assert (browser.title, len(browser.find_elements("css selector", "script"))) == (
        "hastype playground",
        1,
    )


def test_a_runaway_query_does_not_block_the_next(browser, address):
    visit(browser, address, command="refute", rules="system s extends stlc", text="1")
    wait_for(browser, "#answer", "searching")
    Select(find(browser, "#command")).select_by_value("infer")
    wait_for(browser, "#answer", "int")
    assert find(browser, "#problems").text == ""
