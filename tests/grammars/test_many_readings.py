"""A text with a great many readings is refused before it fills the memory."""

from hastype.grammars import earley

RULES = """system many
grammar
  t ::= aa | go t1 ... tn
judgement t ok
t ok    (Any)
"""


def test_too_many_readings_are_refused(cli, rule_file, monkeypatch):
    monkeypatch.setattr(earley, "_MOST_WAYS", 1_000)
    system = rule_file(RULES)
    assert cli("query", "go aa ok", "--system", system).code == 0
    reply = cli("query", "go aa " * 300 + "ok", "--system", system, "--json").reply
    assert reply["status"] == "invalid"
    assert "too many readings" in reply["errors"][0]["message"]
