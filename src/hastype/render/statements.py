"""Prints judgements with their values."""

from collections.abc import Mapping

from hastype.engine.agenda import Args
from hastype.engine.derivations import Use
from hastype.engine.equality import DIFFER
from hastype.engine.negation import Negation
from hastype.engine.state import State
from hastype.engine.terms import LogicVar, Node, Term, form_of
from hastype.engine.traversal import resolve, substituted
from hastype.engine.waiting import Waiting
from hastype.primitives.environments import ANONYMOUS, unchain
from hastype.primitives.schemes import AXIOM
from hastype.rulefiles.judgements import Claim, Judgement
from hastype.syntax import forms, operators
from hastype.syntax.layout import Layout, Part, atom, infix
from hastype.syntax.names import distinct_nodes
from hastype.syntax.printing import Printer, printer_for
from hastype.systems.setting import Setting

_LONG_ENVIRONMENT = 28
CONNECTIVES = {
    forms.ARROW: "→",
    forms.PRODUCT: "∧",
    forms.SUM: "∨",
    forms.UNIT_TYPE: "⊤",
    forms.EMPTY: "⊥",
}


class LogicPrinter(Printer):
    """Types as formulas."""

    def type_layout(self, node: Node) -> Layout:
        form, args = node.form, node.args
        if form is forms.ARROW and form_of(args[1]) is forms.EMPTY:
            return Layout(operators.PREFIX, ["¬", Part(args[0], operators.PREFIX)])
        if form in (forms.PRODUCT, forms.SUM):
            level = operators.TIMES if form is forms.PRODUCT else operators.PLUS
            return infix(args[0], [f" {CONNECTIVES[form]} "], args[1], level, "right")
        return atom("⊤") if form is forms.UNIT_TYPE else super().type_layout(node)

    def type_name(self, name: Term) -> str:
        return super().type_name(name).removeprefix("'")


class Statements:
    """Prints the goals of one derivation, with the same names throughout."""

    def __init__(
        self,
        setting: Setting,
        *,
        logic: bool = False,
        abbreviate: bool = True,
        names_unknowns: bool = False,
    ) -> None:
        self.logic, self.abbreviate, self.names_unknowns = logic, abbreviate, names_unknowns
        self.printer = LogicPrinter() if logic else printer_for(setting.notation)
        self.system = setting.system
        self.own = self.printer.in_grammar
        self.unknowns = self.own.unknowns
        self.own.stems = {
            sort: stem for stem, sort in reversed(list(self.system.definition.roots.items()))
        }
        if self.system.grammar is not None:
            contexts = (
                x
                for x in self.system.grammar.parser.grammar.productions
                if x.sort and x.sort.name == forms.ENVIRONMENT
            )
            self.own.empty = next((each.text for each in contexts if not each.operands), "∅")
        self.judgements = {relation: each for each, relation in setting.system.relations.items()}
        self.short: dict[tuple[str, ...], str] = {}
        self.legend: list[str] = []
        self.phrases: dict[str, dict[str, str]] = {}  # as a `Tree` has them

    def reserve(self, args: Args, state: State) -> None:
        for arg in args:
            self.printer.type_names.reserve(resolve(arg, state))

    def environment(self, environment: Term, state: State) -> str:
        if self.system.grammar is not None:
            context = resolve(environment, state)
            return self._entries(context) or self.own.show(context, forms.ENVIRONMENT)
        bindings, root = unchain(environment, state)
        items = [self.unknown(root, forms.ENVIRONMENT)] if type(root) is LogicVar else []
        for name, entry in bindings:
            name = self.unknown(name, forms.NAME) if type(name) is LogicVar else name
            type_ = resolve(entry, state)
            type_ = type_.args[0] if type(type_) is Node and type_.form is AXIOM else type_
            if name != ANONYMOUS:
                items.append(
                    self.printer.show(
                        type_ if self.logic else forms.BINDING(forms.NO_BINDINGS(), name, type_)
                    )
                )
        return self._abbreviated(items)

    def _entries(self, context: Term) -> str | None:
        """A context of a grammar less its empty start, where a derivation omits that."""
        if self.names_unknowns:
            return None
        entries, link = [], context
        while form_of(link) is forms.BINDING:
            entries.append(self.own.show(forms.BINDING("", *link.args[1:]), forms.ENVIRONMENT))
            link = link.args[0]
        is_usual = type(link) is Node and all(entry.startswith(", ") for entry in entries)
        if not entries or not is_usual:
            return None
        return self._abbreviated([entry.removeprefix(", ") for entry in reversed(entries)])

    def _abbreviated(self, items: list[str]) -> str:
        """Join an environment's entries. A long one gets a name, `Γ1`, which later ones extend."""
        known = next((n for n in range(len(items), 0, -1) if tuple(items[:n]) in self.short), 0)
        text = ", ".join([self.short[tuple(items[:known])], *items[known:]] if known else items)
        if len(text) > _LONG_ENVIRONMENT and self.abbreviate:
            self.legend.append(f"Γ{len(self.legend) + 1} = {text}")
            text = self.short[tuple(items)] = f"Γ{len(self.legend)}"
        return text

    def unknown(self, variable: LogicVar, sort: str) -> str:
        """A name such as `?e1`, as a query would write it."""
        return self.own.unknown(variable, sort)

    def value(self, term: Term, sort: str, state: State) -> str:
        """The text of one argument of a judgement.

        An unknown type prints as a type variable. Any other unknown gets a name, or prints as `?`.
        """
        if sort == forms.ENVIRONMENT:
            return self.environment(term, state) or ("" if self.logic else "∅")
        term = resolve(term, state)
        is_type_variable = type(term) is LogicVar and sort == forms.TYPE
        if self.system.grammar or not self.names_unknowns or is_type_variable:
            return self.printer.show(term, sort)
        if type(term) is LogicVar:
            return self.unknown(term, sort)
        names: dict[LogicVar, Term] = {}
        for node in reversed(list(distinct_nodes(term))):
            for slot, arg in zip(node.form.slots, node.args, strict=False):
                if type(arg) is LogicVar and slot not in (forms.TYPE, forms.TYPE_NAME):
                    name = self.unknown(arg, slot)
                    names[arg] = name if slot in forms.ATOM_SORTS else forms.VAR(name)
        return self.printer.show(substituted(term, names), sort)

    def statement(
        self, judgement: Judgement, args: Args, state: State, sort: str | None = None
    ) -> str:
        """The text of a judgement over `args`.

        If `sort` is given, every slot is printed at that sort.
        """
        state.search.budget.spend(0)
        slots = zip(args, judgement.slots, strict=False)
        if self.logic:
            context, _, formula = slots
            return f"{self.value(*context, state)} ⊢ {self.value(*formula, state)}".strip()
        if judgement.helper is not None and judgement.is_property:
            return f"{self.value(args[0], judgement.slots[0], state)} {judgement.text}"
        if judgement.form is not None:
            parts = [resolve(args[i], state) for i in judgement.places]
            parts = [
                self._entries(part) or part if judgement.slots[i] == forms.ENVIRONMENT else part
                for i, part in zip(judgement.places, parts, strict=True)
            ]
            return self.own.show(judgement.form(*parts))
        if judgement.helper is not None:
            return judgement.text
        values = [self.value(arg, sort or own, state) for arg, own in slots]
        return judgement.written(values)

    def premise(self, claim: Claim, args: Args, state: State) -> str:
        """The text of a premise. `args` are in the order in which its procedure takes them."""
        order = claim.judgement.order or range(len(claim.args))
        text = self.statement(
            claim.judgement, tuple(args[order.index(i)] for i in sorted(order)), state
        )
        return f"not ({text})" if claim.negated else text

    def condition(self, goal: Waiting, state: State, sorts: Mapping[LogicVar, str]) -> str:
        """The text of a goal that still waits.

        `sorts` has the sort of each unknown of the answer.
        """
        procedure, args = goal.procedure, tuple(resolve(arg, state) for arg in goal.args)
        known = {
            self.system.procedure(each): each
            for each in reversed(self.system.definition.judgements)
        }
        pattern = "{}"
        if procedure not in known and isinstance(procedure, Negation):
            procedure, pattern = procedure.procedure, "not ({})"
        found = [arg.form.sort if type(arg) is Node else sorts.get(arg) for arg in args]
        if procedure is DIFFER and procedure not in known:
            shared = next(filter(None, found), forms.NAME)
            return pattern.format(" ≠ ".join(self.value(arg, shared, state) for arg in args))
        if procedure not in known or (known[procedure].helper and not known[procedure].is_property):
            shown = (
                self.value(a, s or forms.TYPE, state) for a, s in zip(args, found, strict=True)
            )
            *given, result = shown
            return f"{getattr(procedure, 'name', '')}({', '.join(given)}) = {result}"
        slots = known[procedure].slots
        for each in self.system.definition.judgements:  # `≠` and `∉ ftv` have one for each sort
            if each.primitive is procedure and all(
                sort in (None, slot) for sort, slot in zip(found, each.slots, strict=False)
            ):
                return pattern.format(self.statement(each, args, state))
        sort = next(filter(None, found), slots[0]) if procedure is DIFFER else None
        return pattern.format(self.statement(known[procedure], args, state, sort))

    def of(self, use: Use, state: State) -> str:
        """The statement of a step. Its parts are noted in `phrases`."""
        return self.of_goal(self.judgements[use.relation], use.args, state)

    def of_goal(self, judgement: Judgement, args: Args, state: State) -> str:
        """As `of`, for a goal that may have no rule yet."""
        text = self.statement(judgement, args, state)
        parts = (
            (self.value(arg, sort, state), self._stem(sort))
            for arg, sort in zip(args, judgement.slots, strict=False)
            if not (self.logic and sort == forms.TERM)
        )
        self.phrases[text] = {part: stem for part, stem in parts if part and part in text}
        return text

    def _stem(self, sort: str) -> str:
        """The letter for the name of a long phrase."""
        usual = {forms.TERM: "e", forms.TYPE: "τ", forms.ENVIRONMENT: "Γ"}.get(sort, "X")
        own = self.own.stems.get(sort, "") if self.system.grammar else ""
        return own if own.isalpha() else usual
