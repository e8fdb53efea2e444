"""Questions on Ott files, with Ott itself as the oracle where it has an opinion."""

import re
import subprocess
from pathlib import Path

import pytest

HERE = Path(__file__).parent
LAMBDA = HERE.parents[1] / "examples" / "lambda.ott"
SYSTEMS = {"lambda": LAMBDA, **{path.stem: path for path in HERE.glob("systems/*.ott")}}

STATEMENTS = [
    ("strings", "a b b a mirrored", "yes"),
    ("strings", "a b a b mirrored", "no"),
    ("strings", "eps mirrored", "yes"),
    ("strings", "p q q PERMUTES q p q", "yes"),
    ("strings", "p q q PERMUTES q p p", "no"),
    ("strings", "{p, q} is a permutation of {q, p}", "yes"),
    ("strings", "{p, q} is a permutation of {q}", "no"),
    ("provers", "2 times -3 is -6", "yes"),
    ("provers", "2 times 3 is 5", "no"),
    ("provers", "2 below 3 is true", "yes"),
    ("provers", "3 below 3 is true", "no"),
    ("provers", "3 below 3 is false", "yes"),
    ("provers", "2 + 2 > 3", "yes"),
    ("provers", "1 + 2 > 3", "no"),
    ("provers", "nil stuck at <nil>", "yes"),
    ("provers", "nil stuck at <>", "no"),
    ("provers", "several nil, nil", "yes"),
    ("provers", "several nil", "no"),
    ("provers", "4 even", "yes"),
    ("provers", "3 even", "no"),
    ("provers", "3 - 1 even", "yes"),
    ("provers", "1 - 4 even", "yes"),
    ("provers", "cons 1 (cons nil nil) --> box 1", "yes"),
    ("provers", "[1; 2] --> <1, 2>", "yes"),
    ("provers", "[1; 2] --> <2, 1>", "no"),
    ("provers", "(fn $a => <$a, a>) @ 1 --> <1, a>", "yes"),
    ("provers", "(fn a => fn a => a) @ 1 --> fn a => a", "yes"),
    ("provers", "(fn a => fn a => a) @ 1 --> fn a => 1", "no"),
    ("provers", "(fn a => fn y => a) @ (fn y => y) --> fn y => fn y => y", "yes"),
    ("provers", "(fn a => fn y => a) @ y --> fn y => y", "unknown"),
    ("provers", "(fn a => a) @ (fn a => a) --> fn b => b", "unknown"),
    ("provers", "2 in 1; 2", "yes"),
    ("provers", "3 in 1; 2", "no"),
    ("provers", "distinct 1; 2; 1", "no"),
    ("provers", "1; 2 disjoint 3", "yes"),
    ("provers", "1; 2 disjoint 3; 2", "no"),
    ("nested", "{a, b, c} unique", "yes"),
    ("nested", "{a, b, a} unique", "no"),
    ("nested", "{a, b} within {b} {c, a}", "yes"),
    ("nested", "{a, d} within {b} {c, a}", "no"),
    ("nested", "{a, b} lacks c", "yes"),
    ("nested", "{a, b} lacks b", "no"),
    ("nested", "{a, a, b} varies", "yes"),
    ("nested", "{a, a, a} varies", "no"),
    ("nested", "{a, a} twice", "yes"),
    ("nested", "{a, b} twice", "no"),
    ("nested", "begin when a do skip skip end first skip", "yes"),
    ("lambda", r"empty |- \x:Bool. \x:Bool->Bool. x : Bool -> (Bool->Bool) -> Bool -> Bool", "yes"),
    ("lambda", r"(\x:Bool. \y:Bool. x) true --> \z:Bool. true", "yes"),
    ("lambda", "empty |- true true : ?T", "no"),
    ("lambda", "empty |- if true then true else false : Bool", "unknown"),
    ("lists", "|- <unit, unit> : o * o", "yes"),
    ("lists", "|- :t_tuple: <unit, unit> : <o, o>", "yes"),
    ("lists", "|- <unit, {}, unit> # 2 : {}", "yes"),
    ("lists", "|- <unit, {}, unit> # 3 : {}", "no"),
    ("lists", "|- <unit, {}, unit> # 4 : ?T", "no"),
    ("lists", "x : o, y : {} |- {a = x, b = y}.b : {}", "yes"),
    ("lists", "|- {a = unit, a = unit} : ?T", "no"),
    ("lists", "{a : o, b : {c : o}} <: {b : {}}", "yes"),
    ("lists", "{a : o} <: {a : o, b : o}", "no"),
    ("lists", "{} meets {a : o}", "yes"),
    ("lists", "{} meets {}", "no"),
    ("lists", "let x! = unit in let [y!, x!] = x in x --> let [y!, x!] = unit in x", "yes"),
    ("lists", "let x! = y in let [y!] = unit in x --> let [y!] = unit in y", "no"),
    ("lists", "call (fn x y => <y, x>) (y, unit) --> <unit, y>", "yes"),
    ("lists", "x notin fv(let [x!] = unit in x)", "yes"),
    ("lists", "x notin fv(let [x!] = x in x)", "no"),
    ("holes", "#0 + (#S 0 + #S 0) --> #0 + #S (S 0)", "yes"),
    ("holes", "(#0 + #0) + (#0 + #0) --> (#0 + #0) + #0", "no"),
    ("holes", "#0 - #0 - #0 is #0 - (#0 - #0)", "yes"),
    ("holes", "#0 ^ #0 + #0 is #0 ^ (#0 + #0)", "yes"),
    ("holes", "twice (#0) is #0 + #0", "yes"),
    ("nameless", "|- ΛX. λx:X. λx:X. [x]_X : ∀Y. Y -> Y -> Y", "yes"),
    ("nameless", "|- (ΛX. λx:X. x) @ (Y -> Y) : (Y -> Y) -> Y -> Y", "yes"),
    ("nameless", ", x : X, x : X |- x : X", "no"),
    ("nameless", ", x : X, X, y : X has x", "yes"),
    ("nameless", ", y : X has x", "no"),
    ("nameless", "X in dom(, X, x : X)", "yes"),
    ("nameless", "X notin ftv ∀X. X", "yes"),
    ("nameless", "X notin ftv (X -> Y)", "no"),
    ("nameless", "|- ΛX. ΛX. λx:X. x : ∀X. ∀Y. Y -> Y", "yes"),
    ("nameless", "x <> x", "no"),
    ("nameless", "x runs as x", "unknown"),
    ("lists", "|- <unit, unit> : <o, o>", "yes"),
    ("lists", "|- :t_pair: <unit, unit> : <o, o, o>", "no"),
    ("lists", "|- <<unit, unit>, unit> : <<o, o>, o>", "yes"),
    ("joins", "x : o -> o, y : o |- x y : o", "yes"),
    ("joins", "|- fn x . fn y . x y : (o -> o) -> o -> o", "yes"),
    ("joins", "x : o, y : o |- x : o", "no"),
    ("joins", "knows(x, x : o, y : o)", "yes"),
    ("joins", "knows(x, y : o)", "no"),
    ("joins", "Main special", "yes"),
    ("directed", "empty, X <: one, Y <: X, y : Y knows X", "yes"),
    ("directed", "X `notin` dom empty, X <: one", "no"),
    ("directed", "fn x . y x shrinks y", "yes"),
    ("directed", "fn x . x x shrinks ?e", "no"),
    ("directed", "closed star x", "yes"),
    ("directed", "closed x star", "no"),
    ("directed", "low flows high", "yes"),
    ("directed", "high flows low", "no"),
    ("tables", "[] [x |-> red] [y |-> blue] |- x :_red blue, red", "yes"),
    ("tables", "[] [x |-> red] [x |-> blue] |- x :_red blue, red", "no"),
    ("tables", "[] [x |-> red] |- x :_red blue", "no"),
    ("effects", "empty |- (fn x : Unit . throw b) (throw a) : Unit ! {b} U {a}", "yes"),
    ("effects", "empty |- (fn x : Unit . throw a) (throw a) : Unit ! {a}", "yes"),
    ("effects", "empty |- (fn x : Unit . throw b) (throw a) : Unit ! {a}", "no"),
    ("effects", "empty |- catch a (throw a) : Unit ! empty", "yes"),
    ("effects", "empty |- catch b (throw a) : Unit ! empty", "no"),
    ("effects", "{a} subset {b} U {a}", "yes"),
    ("effects", "{a} U {c} subset {b} U {a}", "no"),
    ("effects", "a notin {b} U {a}", "no"),
    ("effects", "{a} # {b}", "yes"),
    ("effects", "{a} # {b} U {a}", "no"),
    ("effects", "<throw b, <throw a, throw b>, <>> mentions {a, b}", "yes"),
    ("effects", "<throw b, throw a> mentions {a}", "no"),
    ("effects", "{b, a, b} lists [a, b]", "yes"),
    ("effects", "{a, b} lists [b, a]", "unknown"),
    ("effects", "y := 1 ; x := 2 / [] => [][x |-> 2][y |-> 1]", "yes"),
    ("effects", "x := 1 ; x := 2 / [] => [][x |-> 2]", "yes"),
    ("effects", "x := 1 ; x := 2 / [] => [][x |-> 1]", "no"),
    ("effects", "x := 1 / ?s => [][x |-> 1][y |-> 2]", "yes"),
    ("effects", "x := 1 / ?s => [][y |-> 2]", "no"),
    ("effects", "?x := 1 / [][y |-> 2] => [][x |-> 1][y |-> 2]", "yes"),
    ("groups", "empty |- fn x : one, y : two . fn z : one . y : to to two", "yes"),
    ("groups", "empty ; x : one, x : two |- x : one", "no"),
    ("groups", "empty ; x : one ; ; y : two |- x : one", "yes"),
    ("groups", "empty ; x : one, y : two |- z : ?T", "no"),
    ("groups", "y : two, x : one isin empty ; x : one, z : one ; y : two", "yes"),
    ("groups", "y : two, x : two isin empty ; x : one, z : one ; y : two", "no"),
    ("groups", "y notin dom empty ; x : one, y : two, z : one", "no"),
    ("groups", "uniq empty ; x : one, y : two ; z : one", "yes"),
    ("groups", "uniq empty ; x : one, y : two ; x : one", "no"),
    ("groups", r"let <x!, y!> = (\z. z) w in x y --> let <y!, x!> = w in y x", "yes"),
    ("groups", r"let <x!, y!> = (\z. z) w in x y --> let <y!, x!> = w in x y", "no"),
    ("groups", r"let x! = (\z. z) w in x y --> let y! = w in y y", "no"),
    ("groups", r"(\z. z) (\x. let y! = x in y) --> \y. let x! = y in x", "yes"),
    ("groups", r"(\z. z) (\x. let y! = x in x) --> \y. let y! = y in y", "no"),
    ("groups", r"(\z. def rec x = x z in x) x --> def rec y = y x in y", "yes"),
    ("groups", r"(\z. def rec x = x z in x) x --> def rec x = x x in x", "no"),
    ("groups", r"(\x. def rec x = x in x) w --> def rec y = y in y", "yes"),
    ("rows", "{a = x y z; b = x} gives [[unit, unit, unit], [unit]]", "yes"),
    ("rows", "{a = x y z; b = x} gives [[unit, unit], [unit, unit]]", "no"),
    ("rows", "{a = x; b = x unit} gives ?e", "no"),
    ("rows", "[[x, y], [z, unit]] even", "yes"),
    ("rows", "[[x, y], [z]] even", "no"),
    ("rows", "{a = unit unit; b = {c = unit}} done", "yes"),
    ("rows", "{a = unit unit; b = x} done", "no"),
    ("spellings", "empty, x : y, y : x |- x --> y", "yes"),
    ("spellings", "x fresh empty, x : y", "no"),
    ("spellings", "none{y <- x} then x is none{x <- x}{y <- x}", "yes"),
    ("spellings", "none{y <- x}{x <- y}(y) = x", "yes"),
    ("spellings", "|- jump a exits a : x", "yes"),
    ("spellings", "label b x as a is x", "yes"),
    ("spellings", "label b jump b as a is jump a", "unknown"),
    ("slips", "a good", "yes"),
    ("slips", "x good", "no"),
    ("slips", "b good", "unknown"),
    ("slips", "a fine", "unknown"),
    ("slips", "(fn y . x){a/x} is fn y . a", "yes"),
    ("slips", "(fn x . x){a/x} is fn x . x", "unknown"),
]


@pytest.mark.parametrize(("system", "statement", "status"), STATEMENTS)
def test_statements(cli, system, statement, status):
    reply = cli("query", statement, "-n", 1, "--system", SYSTEMS[system], "--json").reply
    assert reply["status"] == status, reply


@pytest.mark.parametrize(
    ("system", "command", "term", "answer"),
    [
        ("lambda", "infer", r"\f:Bool->Bool. f true", "(Bool -> Bool) -> Bool"),
        ("lambda", "eval", r"(\x:Bool. if x then false else x) true", "false"),
        ("lists", "infer", "{a = <unit>}", "{a : < o >}"),
        ("lists", "eval", "let x! = unit in :t_tuple: <x, x>", "(:t_tuple: < unit, unit >)"),
        ("paths", "eval", r"(\x:int. x) zero", "zero"),
        ("holes", "eval", "twice (#S 0) + #S 0", "# (S (S (S 0)))"),
        ("processes", "eval", "new a. b!c.0", "b ! c. 0"),
        ("directed", "infer", "star", "one"),
        ("groups", "infer", "fn x : two . x", "to two"),
        ("spellings", "eval", "label a x", "label a x"),
        ("groups", "infer", "push halt", "deep flat"),
        ("effects", "infer", "(fn x : Unit . throw b) (throw a)", "Unit ! {a} U {b}"),
        ("effects", "infer", "fn x : Unit . x", "Unit -[ empty ]-> Unit ! empty"),
        ("nameless", "infer", "ΛX. λx:X. x", "∀ X. X -> X"),
    ],
)
def test_commands(cli, system, command, term, answer):
    assert answer in cli(command, "-e", term, "--system", SYSTEMS[system]).out


def test_a_labelled_step_is_no_evaluation(cli):
    assert cli("eval", "-e", "<star :> one>", "--system", SYSTEMS["directed"]).out.strip() == "star"


def test_a_direction_flag_gives_a_checking_judgement(cli):
    question = "check", "-e", "fn x . x", "--system", SYSTEMS["directed"], "--type"
    assert cli(*question, "one -> one").code == 0
    assert cli(*question, "one").code == 1


def test_the_typing_is_the_one_that_reads_the_question(cli):
    system = "--system", SYSTEMS["groups"]
    assert cli("check", "-e", "push halt", "--type", "deep flat", *system).code == 0
    assert cli("check", "-e", "push halt", "--type", "flat", *system).code == 1
    assert cli("generate", "--type", "deep flat", "-n", 1, *system).out.strip() == "push halt"


def test_the_reading_that_was_taken_is_named(cli):
    result = cli("infer", "-e", "<unit, unit> # 2", "--system", SYSTEMS["lists"])
    assert result.out.strip() == "o"
    assert "read as `(:t_tuple: <unit, unit>) # 2`" in result.err


def test_too_many_readings_are_not_answered_no(cli):
    term = "<unit, " * 7 + "unit" + ">" * 7
    reply = cli("query", f"|- {term} : o", "--system", SYSTEMS["lists"], "--json").reply
    assert reply["status"] == "unknown"


def test_a_marked_list_takes_all_that_it_can(cli, tmp_path):
    path = tmp_path / "rows.ott"
    path.write_text(
        "indexvar n ::=\ngrammar\nr :: r_ ::=\n| a :: :: a\n| r1 .. rn :: :: row\n"
        "defns\nJ :: '' ::=\ndefn\nok r :: :: ok :: '' by\n---- :: R\nok a :r_row: a r\n"
    )
    assert not cli("rules", path).err


def test_a_formula_with_no_meaning_is_named_with_its_place(cli):
    result = cli("infer", "-e", "if true then true else true", "--system", LAMBDA)
    assert re.search(r"`T is small` has no meaning \(.*lambda.ott:33:5\)", result.out + result.err)


def test_files_merge_and_a_rule_file_gives_meanings(cli, tmp_path):
    (tmp_path / "lambda.ott").write_text(LAMBDA.read_text())
    (tmp_path / "unit.ott").write_text(
        "grammar\nt :: t_ ::=\n| unit :: :: unit\n| flip t :: M :: flip\n"
        "defns\nJ :: '' ::=\ndefn\nG |- t : T :: :: typing :: T_ by\n"
        "---- :: Unit\nG |- unit : Bool\n"
    )
    system = tmp_path / "both.rules"
    system.write_text(
        "system both extends lambda.ott, unit.ott\n\nBool is small    (Small)\n\n"
        "function flip t = t\n  flip true = false\n  flip t = t\n"
    )

    def status(statement):
        return cli("query", statement, "--system", system, "--json").reply["status"]

    assert status("empty |- if unit then true else unit : Bool") == "yes"
    assert status(r"empty |- if true then \x:Bool. x else \x:Bool. x : ?T") == "no"
    assert status("flip true = false") == "yes"


@pytest.mark.parametrize("system", SYSTEMS)
def test_ott_counts_the_same_rules(cli, need, system):
    done = subprocess.run([need("ott"), SYSTEMS[system]], capture_output=True, text=True)
    good, bad = re.search(r"Definition rules: +(\d+) good +(\d+) bad", done.stdout).groups()
    assert len(cli("rules", SYSTEMS[system], "--json").reply["rules"]) == int(good) + int(bad)
    assert bool(cli("rules", SYSTEMS[system]).err) == (system == "slips")
    assert int(bad) == (2 if system == "slips" else 0)


def test_ott_parses_what_is_printed(cli, need, tmp_path):
    options = ("-n", 10, "--size", 6, "--seed", 1, "--system", LAMBDA, "--json")
    terms = cli("generate", *options).reply["terms"]
    axioms = "".join(f"\n---- :: r{i}\nseen {term}\n" for i, term in enumerate(terms))
    path = tmp_path / "seen.ott"
    path.write_text(f"{LAMBDA.read_text()}\ndefn\nseen t :: :: seen :: '' by\n{axioms}")
    done = subprocess.run([need("ott"), path], capture_output=True, text=True)
    assert re.search(r"Definition rules: +22 good +0 bad", done.stdout), done.stdout
    assert cli("query", f"seen {terms[0]}", "--system", path).code == 0


def test_each_context_is_printed_as_its_own_sort(cli):
    system = "--system", SYSTEMS["signatures"]
    assert cli("query", "?A ; ?B |- ?e : o", *system).out.splitlines() == [
        "?A = none    ?B = nil, ?x1 : o    ?e = ?x1",
        "?A = ?S1, ?c1 : o    ?B = nil    ?e = ?c1",
    ]
    derived = cli("derive", "--statement", "none, c : o ; nil |- c : o", *system)
    assert "c : o; nil |- c : o" in derived.out
