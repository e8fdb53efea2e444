"""The premises that the hom of a formula stands for: comparisons, judgements and logic."""

from collections.abc import Mapping

from hastype.engine.equality import DIFFER, EQUAL
from hastype.engine.relations import Patience
from hastype.engine.terms import Form, Term
from hastype.grammars.model import Slot
from hastype.ott.hom_terms import HomTerms, number_layers
from hastype.ott.prover_text import Call, NotUnderstood
from hastype.ott.relations import NO_CONTEXT, judged, metas_for
from hastype.primitives.arithmetic import COMPARISONS
from hastype.rulefiles.expansion import Expansion
from hastype.rulefiles.judgements import Claim, Helper, Judgement
from hastype.rulefiles.premises import Either, Premise
from hastype.rulefiles.printed_rules import claim_of
from hastype.syntax import forms

_COMPARISONS = {each.name: each for each in COMPARISONS}
_NOWHERE = (0, 0)


class HomFormula:
    def __init__(self, terms: HomTerms, claims: Mapping[Form, Judgement]) -> None:
        self.terms, self.claims = terms, claims
        self.text, self.args = terms.production.text, metas_for(terms.production.form.slots)

    def meaning(self) -> Judgement | None:
        """A helper over the operands, if one of the homs is understood."""
        helpers, slots = self.terms.helpers, self.terms.production.form.slots
        for call in self.terms.calls() if slots and forms.JUDGEMENT not in slots else ():
            try:
                premises = self._premises(call)
            except NotUnderstood:
                continue
            of = helpers.judgement(self.text, slots, Helper((0,), Patience.NONE, shrinks=False))
            expansion = Expansion(helpers, self.terms.relations.like)
            helpers.rules.append(expansion.rule(premises, self._claim(of, *self.args)))
            return of
        return None

    def _claim(self, of: Judgement, *args: Term) -> Claim:
        return Claim(of, args, self.text, _NOWHERE)

    def _premises(self, call: Call) -> list[Premise]:
        if call.head == "and":
            return [premise for arg in call.args for premise in self._premises(arg)]
        if call.head in ("not", "or"):
            options = list(map(self._premises, call.args))
            return [Either(options, self.text, _NOWHERE, negated=call.head == "not")]
        if call.head in _COMPARISONS and len(call.args) == 2:
            of = judged(_COMPARISONS[call.head], forms.NUMERAL, forms.NUMERAL)
            return [self._claim(of, *(self.terms.number(x)(self.args) for x in call.args))]
        if call.head in ("=", "≠") and len(call.args) == 2:
            return self._equation(call)
        return [self._judgement(call)]

    def _equation(self, call: Call) -> list[Premise]:
        """The sort of its sides is that of a side which is an operand, or else they are numbers."""
        of = judged(EQUAL if call.head == "=" else DIFFER, "", "")
        for one, other in (call.args, call.args[::-1]):
            match self.terms.operand(one):
                case (place, Slot() as slot) if number_layers(slot.sort) is None:
                    given, values = self.args[place], slot.sort.root.alternatives
                case _:
                    continue
            truths = {each.text.lower(): each for each in values}
            if truths.keys() != {"true", "false"} or not other.args:
                return [self._claim(of, given, self.terms.term(other, slot.sort)(self.args))]
            options = [
                [*self._premises(test), self._claim(of, given, truths[value].build())]
                for test, value in ((other, "true"), (Call("not", (other,)), "false"))
            ]
            return [Either(options, self.text, _NOWHERE)]
        return [self._claim(of, *(self.terms.number(x)(self.args) for x in call.args))]

    def _judgement(self, call: Call) -> Claim:
        """A prover knows each judgement by its name."""
        for each in self.terms.language.judgements:
            slots = [x for x in each.operands if isinstance(x, Slot)]
            if each.mark == f":{call.head}:" and len(call.args) == len(slots) == len(each.operands):
                pairs = zip(call.args, slots, strict=True)
                node = each.build(*(self.terms.term(x, slot.sort)(self.args) for x, slot in pairs))
                of, args, _ = claim_of(node, self.claims, NO_CONTEXT)
                return self._claim(of, *args)
        raise NotUnderstood
