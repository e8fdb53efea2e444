"""One tour of the page, in Chromium: as `hastype playground` serves it, and as a static site."""

import pytest
from selenium.webdriver import ActionChains, Keys

pytestmark = pytest.mark.slow

LET = "let twice = λf. λx. f (f x) in let id = λy. y in (twice id 1, twice (λb. if b then false else true) (id true))"  # noqa: E501
MARKUP = "<img/src=x><script>document.title='run'</script>"
WATCH = """
window.madeElements = 0;
new MutationObserver(() => {
  window.madeElements += document.querySelectorAll('body script, body img').length;
}).observe(document.body, { childList: true, subtree: true });
"""
FITS = """
const root = document.querySelector('#picture .main > .step > .statement').getBoundingClientRect();
const boxes = [document.documentElement, ...document.querySelectorAll('#picture .hastype, .main')];
return root.top >= 0 && root.bottom <= innerHeight && root.left >= 0 && root.right <= innerWidth
  && boxes.every((box) => box.scrollWidth <= box.clientWidth);
"""


@pytest.mark.parametrize("kind", ["served", "static"])
def test_the_page(kind, request):
    page = request.getfixturevalue(kind)
    page.resize(1280, 720)
    page.browser.get(page.address)
    page.wait_for("#answer", "(α → β) → α → β")
    assert page.script("return !!document.querySelector('.CodeMirror')") == (kind == "static")
    for part in (editing, fitting, by_hand, own_grammar, text_stays_text, stopping):
        part(page)
    fetched = page.script("return performance.getEntriesByType('resource').map((x) => x.name)")
    assert [each for each in fetched if not each.startswith(page.address)] == []


def editing(page):
    page.wait_for("#subterms", "f x")
    ActionChains(page.browser).move_to_element(page.find("#subterms span:last-child")).perform()
    page.wait_for("#hovered", "x : α")
    page.find("#picture .main > .step > .statement input").send_keys(Keys.SPACE)
    assert "T-Var" not in page.find("#picture").text
    page.find("#text").click()
    ActionChains(page.browser).send_keys(r" (\lambda y. oops)").perform()
    page.wait_for("#text .mark-error", "oops")
    page.wait_for("#text", "(λy. oops)")
    page.choose("#examples", "A type error")
    page.wait_for("#text .mark-related", "1")
    page.wait_for("#inherited", "T-Abs")
    page.find("#undo").click()
    page.wait_for("#problems", "`oops` is not defined")
    page.find("#share").click()
    page.until(lambda: page.find("#link").is_displayed())
    link = page.find("#link").get_property("value")
    assert len(link) < len(page.address) + 100
    page.choose("#examples", "A formula with no proof")
    page.wait_for("#picture svg", "0: no atom")
    page.browser.get(link)
    page.wait_for("#problems", "`oops` is not defined")
    page.visit(z="cut")
    page.wait_for("#problems", "this link is damaged")


def fitting(page):
    page.visit(system="hm", command="infer", text=LET)
    page.wait_for("#subterms", "twice")
    page.until(lambda: page.script(FITS))
    page.resize(390, 800)
    page.until(
        lambda: page.script("return !!document.querySelector('.main')") and page.script(FITS)
    )
    page.settle()
    page.resize(1280, 720)


def by_hand(page):
    page.visit(system="lambda", command="hand", text="λf. f")
    page.wait_for("#goal", "λf. f : α")
    page.settle()
    page.find("[data-rule=T-App]").click()
    page.wait_for("#remark", "does not unify")
    page.find("#hint").click()
    page.wait_for(".hinted", "T-Abs")
    ActionChains(page.browser).send_keys(Keys.ENTER).perform()
    page.wait_for("#picture", "λf. f : α → β")
    page.find("#picture .goal button").click()
    page.find("[data-rule=T-Var]").click()
    page.wait_for("#answer", "complete")
    page.wait_for("#picture", "λf. f : α → α")
    page.find("#undo").click()
    page.wait_for("#answer", "1 open goal")


def own_grammar(page):
    page.choose("#examples", "Numbers and truth values")
    page.wait_for("#answer", "⟶ 7")


def text_stays_text(page):
    page.script(WATCH)
    rules = f"system s extends lambda\nremove T-Var\nx : t in G\n--- {MARKUP}\nG |- x : t"
    page.visit(command="infer", rules=rules, text="λx. x")
    page.wait_for("#picture .premises .rule", MARKUP)
    page.choose("#command", "a derivation, building it by hand")
    page.wait_for("#choices", MARKUP)
    page.visit(system="ocaml", command="infer", text=f'"{MARKUP}"')
    page.wait_for("#subterms", MARKUP)
    page.visit(system="stlc", command="prove", text="fof(c, conjecture, '<img/src=x>' => q).")
    page.wait_for("#picture svg", "<img/src=x>")
    grammar = 'system s\ngrammar\n  t ::= "<img>"\njudgement t ok\n--- A\n<img> ok'
    page.visit(command="statement", rules=grammar, text="<img> ok")
    page.wait_for("#picture .statement", "<img> ok")
    page.visit(command="check", rules="system s extends <img/src=x>", text=MARKUP, option=MARKUP)
    page.wait_for("#problems", "<img/src=x>")
    page.find("#share").click()
    page.until(lambda: page.find("#link").is_displayed())
    link = page.find("#link").get_property("value")
    assert not set(link) & set("<>'\" ")
    page.visit(system=MARKUP, command=MARKUP)
    page.wait_for("#problems", "this link is damaged")
    page.browser.get(link)
    page.wait_for("#problems", "<img/src=x>")
    page.wait_for("#text", MARKUP)
    assert (page.browser.title, page.script("return window.madeElements")) == (
        "hastype playground",
        0,
    )


def stopping(page):
    page.visit(system="stlc", command="refute", text="1")
    page.wait_for("#answer", "searching")
    page.find("#stop").click()
    page.wait_for("#answer", "Stopped")
    page.choose("#command", "the type of a term")
    page.wait_for("#answer", "int")
    assert page.text("#problems") == ""
