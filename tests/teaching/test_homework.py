import pytest

IDENTITY = "|- \\x. x : a -> a by T-Abs\n  x : a |- x : a by T-Var"
ON_INTEGERS = IDENTITY.replace(" a", " Int")
SPLIT = "┄┄┄┄┄┄┄┄┄┄┄┄┄ 𝒟₁\nx : a ⊢ x : a\n───────────────── T-Abs\n∅ ⊢ λx. x : a → a\n\n"
PART = "𝒟₁ =\n───────────── T-Var\nx : a ⊢ x : a\n"


@pytest.mark.parametrize(
    ("work", "assignment", "code"),
    [
        (IDENTITY, ["-e", "λy. y"], 0),
        (IDENTITY, ["-e", "λx. λy. x"], 1),
        (IDENTITY, ["-e", "λx. x", "--type", "b -> b"], 0),
        (IDENTITY, ["-e", "λx. x", "--type", "Int -> Int"], 1),
        (IDENTITY, ["--statement", "|- λx. x : ?t"], 0),
        (IDENTITY, ["--statement", "|- λx. x : a -> b"], 1),
        (IDENTITY, ["--statement", "λx. x ⇓ _"], 1),
        (ON_INTEGERS, ["-e", "λx. x"], 0),
        (ON_INTEGERS, ["-e", "λx. x", "--type", "a -> a"], 1),
        ("x : Int |- x : Int by T-Var", ["-e", "x"], 1),
        ("x : Int |- x : Int by T-Var", ["-e", "x", "--assume", "x : Int"], 0),
        ("|- _ : Int by T-Int", ["-e", "1"], 1),
        (SPLIT + PART, [], 0),
        (SPLIT, [], 2),
        (SPLIT + PART.replace("x : a\n", "1 : a\n"), [], 2),
        (SPLIT + PART.replace("T-Var", "T-Int"), [], 1),
        ("|- e1 : Int by T-Int\nwhere e1 = (e1)", [], 2),
    ],
)
def test_what_is_accepted(cli, tmp_path, work, assignment, code):
    (path := tmp_path / "work.txt").write_text(work, encoding="utf-8")
    result = cli("derive", "--check", path, *assignment)
    assert result.code == code, result.err


def test_each_file_gets_its_own_result(cli, tmp_path):
    (tmp_path / "a").write_text(IDENTITY)
    (tmp_path / "b").write_text("|- 1 : Int by T-Int")
    result = cli("derive", "--check", *(tmp_path / x for x in "abc"), "-e", "λx. x", "--json")
    assert [reply["status"] for reply in result.replies] == ["yes", "no", "invalid"]
