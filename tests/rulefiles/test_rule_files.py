import warnings
from pathlib import Path

import pytest

import hastype
from hastype.systems.loader import built_in_names

EVERYTHING = Path(__file__).parent / "stored" / "everything.rules"
ANSWERS = [
    ("s(s(z))", "nat"),
    ("λb. box b !!", "'a -> 'a"),
    ("twice succ", "int -> int"),
    ("λa b. a ++ b ++ nil", "'a list -> 'a list -> 'a list"),
    ("λb. ~ b ? 1 : 2", "bool -> int"),
    ("true ? () : ()", None),
    ("(λu. true ? u : u) ()", None),
    ("let f = λu. true ? u : u in f ()", None),
    ("λp. split p into a, b in ⟨b, a⟩", "'a ⊗ 'b -> 'b ⊗ 'a"),
    ("λp. split p into a, a in a", None),
    ("λl. for a in l do (a, a)", "'a list -> ('a * 'a) list"),
    ("λl. for a in l do 0", None),
    ("λa. for a in a do a", None),
    ("cast(list(Int), cons(z, nil))", "int list"),
    ("cast(Bool, z)", None),
    ("tagged(green, 1)", "int"),
    ("tagged(red, 1)", None),
]


def type_of(term, system):
    try:
        return str(hastype.infer(term, system=system))
    except hastype.IllTyped:
        return None


@pytest.mark.parametrize(("term", "expected"), ANSWERS)
def test_a_stored_file_keeps_its_meaning(term, expected):
    assert type_of(term, EVERYTHING) == expected


def test_declared_forms_run_backward():
    terms = hastype.inhabit("a -> a boxed ⊗ nat", system=EVERYTHING)
    assert [str(next(terms)) for _ in range(2)] == ["fun x -> ⟨box x, z⟩", "fun x -> ⟨box x, s(z)⟩"]


def test_a_removed_rule_takes_its_form_away():
    with pytest.raises(hastype.InvalidInput, match="no rule for `null`"):
        hastype.infer("null nil", system=EVERYTHING)


def test_the_printed_rules_are_a_rule_file(cli, rule_file):
    copy = rule_file(cli("rules", EVERYTHING).out)
    assert [type_of(term, copy) for term, _ in ANSWERS] == [expected for _, expected in ANSWERS]


def test_a_system_needs_no_parent(rule_file):
    system = rule_file(
        "system arith\nsyntax\n  term t ::= true | false | if t then t else t\n  type T ::= Bool\n"
        "--- True\n|- true : Bool\n"
        "|- t1 : Bool  |- t2 : T  |- t3 : T\n--- If\n|- if t1 then t2 else t3 : T\n"
    )
    assert type_of("if true then true else true", system) == "bool"


def test_a_subsumption_rule_does_not_hang(cli, rule_file):
    system = rule_file(
        "system sub extends stlc\njudgement t <: t\n--- S\nBool <: Int\n"
        "G |- e : t1    t1 <: t2\n--- T-Sub\nG |- e : t2\n"
    )
    assert hastype.check("true + 1", "int", system=system)
    assert cli("infer", "-e", "true", "--system", system, "--json").reply["types"] == [
        "bool",
        "int",
    ]
    assert cli("check", "-e", "()", "--type", "int", "--system", system, "--timeout", 10).code == 1


def test_overlapping_rules_give_every_type_the_most_general_first(cli, rule_file):
    system = rule_file(
        "system o extends lambda\nG |- e1 : s -> t  G |- e2 : _\n--- Any\nG |- e1 e2 : t"
    )
    reply = cli("infer", "-e", "λf x. f x", "--system", system, "--json").reply
    assert reply["types"] == ["('a -> 'b) -> 'c -> 'b", "('a -> 'b) -> 'a -> 'b"]


HEAD = "system mine extends hm\nsyntax\n  term ::= some(e)\n  type ::= maybe(t)\n"


@pytest.mark.parametrize(
    ("text", "line", "column", "cause"),
    [
        ("", 1, 0, "begins with `system"),
        ("system mine extends hmm", 1, 20, "parent `hmm`"),
        ("system mine extends mine", 1, 20, "cycle"),
        (HEAD + "--- A\nG |- sone(e) : t", 6, 5, "unknown term form `sone`; did you mean `some`"),
        (HEAD + "--- A\nG |- e : mabye(t)", 6, 9, "unknown type form `mabye`"),
        (HEAD + "--- A\nG |- some(e1, e2) : t", 6, 5, "takes 1 argument, but has 2"),
        (HEAD + "--- A\nG |- e : maybe(t, t)", 6, 9, "takes 1 argument, but has 2"),
        (HEAD + "--- A\nG |- e : maybe", 6, 9, "takes 1 argument, but has 0"),
        (HEAD + "t1 <: t2\n--- A\nG |- e : t", 5, 0, "unknown judgement"),
        (HEAD + "--- A\nG |- t : t", 6, 5, "stands for a type"),
        (HEAD + "G |- e : t G |- e : t\n--- A\nG |- e : t", 5, 0, "two or more spaces"),
        (HEAD + "--- A", 5, 0, "no conclusion"),
        (HEAD + "G |- e : t", 5, 0, "no rule's line"),
        (HEAD + "--- A\nG |- 0 : t\n--- A\nG |- 1 : t", 7, 4, "two rules named A"),
        (HEAD + "--- A\nx : t in G", 6, 0, "side condition"),
        (HEAD + "remove T-Nope", 5, 7, "no rule T-Nope"),
        (HEAD + "  trem ::= foo", 5, 2, "unknown sort"),
        (HEAD + "  term ::= e ++ e (left 12)", 5, 11, "from 1 to 9"),
        (HEAD + "--- A\nG |- __import__('os').system('false') : t", 6, 21, "syntax error"),
    ],
)
def test_a_mistake_gets_its_place_and_cause(cli, rule_file, text, line, column, cause):
    result = cli("rules", rule_file(text), "--json")
    (error,) = result.reply["errors"]
    assert (result.code, error["span"][:2]) == (2, [line, column])
    assert cause in error["message"]


def test_a_cycle_of_parents_is_named(cli, rule_file):
    rule_file("system b extends a", "b")
    assert "a extends b extends a" in cli("rules", rule_file("system a extends b", "a")).err


@pytest.mark.parametrize(
    ("rule", "suspect"),
    [
        ("G |- e1 : t\n--- A\nG |- some(e) : maybe(t)", "e1"),
        ("G |- e : t1\n--- A\nG |- some(e) : maybe(t)", "t1"),
        ("G1 |- e : t\n--- A\nG |- some(e) : maybe(t)", "G1"),
    ],
)
def test_a_likely_typo_gets_a_warning(rule_file, rule, suspect):
    with pytest.warns(UserWarning) as caught:
        hastype.load_system(rule_file(HEAD + rule))
    assert f"`{suspect}` stands only once" in str(caught[0].message)


@pytest.mark.parametrize("name", [*built_in_names(), EVERYTHING])
def test_good_files_get_no_warning(name):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert hastype.load_system(name).name in str(name)


def test_a_rules_name_is_only_text(rule_file):
    system = rule_file(HEAD + "G |- e : t\n--- \"); raise SystemExit('\nG |- some(e) : maybe(t)")
    assert type_of("some(1)", system) == "int maybe"
