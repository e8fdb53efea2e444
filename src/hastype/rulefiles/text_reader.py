"""Reads rules and the equations of functions, in whatever notation their claims are written."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hastype.engine.equality import EQUAL
from hastype.engine.equations import Equations
from hastype.engine.terms import Form, Meta, Term, form_of
from hastype.grammars.words import metavariable
from hastype.rulefiles.definitions import Rule
from hastype.rulefiles.expansion import Expansion
from hastype.rulefiles.helper_rules import Helpers
from hastype.rulefiles.judgements import Claim, Function, Helper, Judgement
from hastype.rulefiles.outline import RuleText
from hastype.rulefiles.phrases import Phrase
from hastype.rulefiles.premises import Each, Premise
from hastype.syntax.source import Misplaced, Source

_RANGE = r"(?:∈|in)\s*[01]\s*(?:\.{2,3}|…)\s*[a-z]"
_FOR_EACH = re.compile(
    rf"(?:for\s+(?:each|all)\s+|∀\s*(?=\w+\s*{_RANGE}))(?P<index>\w+)\s*(?:{_RANGE})?\s*[:,.]?"
)
_SOME_INDEX = re.compile(rf"(?P<index>[ijk])\s*{_RANGE}")
_GAP = r"\s{2,}|\t"


class TextReader(ABC):
    """Of the file `source`. What its notation stands for is added to `helpers`."""

    def __init__(self, source: Source, system: str, helpers: Helpers) -> None:
        self.source, self.system, self.helpers = source, system, helpers

    @abstractmethod
    def _claim(self, phrase: Phrase) -> Claim: ...

    def _premise(self, phrase: Phrase, following: list[Phrase]) -> Claim | Each:
        """A premise with no `for each`. It may take some of the `following` phrases away."""
        return self._claim(phrase)

    def _sides(self, equation: Phrase, function: Form) -> Claim:
        """An equation of the function, as a claim about its two sides."""
        return self._claim(equation)

    def rule(self, text: RuleText) -> Rule:
        premises, conclusion = list(self._premises(text.premises)), self._claim(text.conclusion)
        return self._expanded(text.name, premises, conclusion)

    def _expanded(self, name: Phrase, premises: Sequence[Premise], conclusion: Claim) -> Rule:
        like = Rule(name.text, (), conclusion, self.system, self.source, name.span)
        return Expansion(self.helpers, like).rule(premises, conclusion)

    def _premises(self, phrases: Sequence[Phrase]) -> Iterator[Claim | Each]:
        # `j ∈ 1..n` says what `lj` means anyway.
        phrases = [each for each in phrases if not _SOME_INDEX.fullmatch(each.text)]
        while phrases:
            phrase, before = phrases.pop(0), []
            if (
                phrases
                and _FOR_EACH.fullmatch(phrases[0].text)
                and self._adjoin(phrase, phrases[0])
            ):
                before, phrase = [phrase], phrases.pop(0)  # as in `ti : Ti    for each i`
            if each := _FOR_EACH.match(phrase.text):
                parts = before or phrase.part(each.end()).split(_GAP)
                premises = [self._claim(part) for part in parts]
                if not premises:
                    raise Misplaced(
                        "`for each` governs the rest of its line, which is empty", phrase.span
                    )
                index = metavariable(f"x{each['index']}", ["x"])
                yield Each(
                    index.index if index else each["index"], premises, phrase.text, phrase.span
                )
                continue
            yield self._premise(phrase, phrases)

    def _adjoin(self, one: Phrase, other: Phrase) -> bool:
        return "\n" not in self.source.text[one.span[1] : other.start]

    def define_function(self, function: Form, lines: Sequence[Phrase]) -> None:
        """Each equation becomes a rule, with the premises that no earlier one matches."""
        helper = Helper(
            (self._first_pattern(function, lines) or 0,), shrinks=False, relation=Equations
        )
        slots = (*function.slots, function.sort)
        of = self.helpers.judgement(function.name.strip("`"), slots, helper)
        self.helpers.functions[function] = Function(of)
        earlier: list[tuple[Judgement, tuple[Term, ...]]] = []
        for line in lines:
            equation, *conditions = self._equation(line)
            claim = self._sides(equation, function)
            if claim.judgement.primitive is not EQUAL or form_of(claim.args[0]) is not function:
                raise Misplaced(f"expected an equation for {function.name}", equation.span)
            given = claim.args[0].args
            premises = list(self._premises([x for x in conditions if x.text != "otherwise"]))
            guards = [
                replace(claim, judgement=guard, args=given, negated=True)
                for guard, patterns in earlier
                if all(map(self._may_overlap, given, patterns))
            ]
            rule = self._expanded(
                equation,
                [*guards, *premises],
                replace(claim, judgement=of, args=(*given, claim.args[1])),
            )
            guard = self.helpers.judgement(
                equation.text, of.slots[:-1], Helper((of.subject,), shrinks=False)
            )
            self.helpers.rules += (
                rule,
                self._expanded(equation, premises, replace(claim, judgement=guard, args=given)),
            )
            earlier.append((guard, given))

    def _equation(self, line: Phrase) -> list[Phrase]:
        """The equation, and then its conditions."""
        return line.split(r"(?:\s{2,}|\t)(?:(?:if|where|when|and)\s+)?")

    def _first_pattern(self, function: Form, lines: Sequence[Phrase]) -> int | None:
        """The first argument that some equation takes apart."""
        sides = (self._sides(self._equation(line)[0], function).args[0] for line in lines)
        slots = (
            slot
            for side in sides
            for slot, arg in enumerate(getattr(side, "args", ()))
            if type(arg) is not Meta
        )
        return min(slots, default=None)

    def _may_overlap(self, one: Term, other: Term) -> bool:
        forms_ = {form_of(one), form_of(other)}
        is_plain = all(
            each is not None and each.sort != "raw" and each not in self.helpers.functions
            for each in forms_
        )
        return len(forms_) == 1 or not is_plain
