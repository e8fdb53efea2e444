"""The values and cells of a conversation. Each definition runs once."""

from collections.abc import Sequence
from dataclasses import replace

from hastype.engine.binders import free_names
from hastype.engine.terms import Node, Term
from hastype.forward.evaluate import DEFAULT_FUEL, Run, check_defined, evaluate
from hastype.primitives.evaluation import store_of
from hastype.replies.eval import run_to_show
from hastype.syntax import forms, reading
from hastype.syntax.source import Source
from hastype.systems import defaults
from hastype.systems.setting import Options, Setting
from hastype.systems.toplevel import around, names_of


class Workspace:
    """For one system. `taken` counts the inputs whose effects it has.

    A system with a `language` keeps its own global names. For any other they are in `values`.
    """

    def __init__(self, options: Options) -> None:
        self.options = options
        self.setting = options.setting(defaults.EVALUATE, "ocaml")
        self.globals = self.setting.assumptions.definitions
        self.values: dict[str, Node] = {}
        self.store: tuple[Term, ...] = ()
        self.taken = 0

    def catch_up(self, inputs: Sequence[tuple[bool, Source]]) -> None:
        """Each input is a declaration, or else a `let` with a hole for its body."""
        for is_declaration, source in inputs[self.taken :]:
            self.taken += 1  # first, so that one that never ends is tried only once
            if is_declaration:
                self.setting.assumptions.read(source)
            else:
                self._define(*self._read(source))

    def run(self, source: Source) -> tuple[Run, Setting]:
        """What it does to the cells is forgotten, unless it is given to `keep`."""
        term, setting = self._read(source)
        if self.globals is not None:
            return run_to_show(term, setting), setting
        return self._evaluate(term, setting), setting

    def changes_cells(self, run: Run) -> bool:
        before = self.store if self.globals is None else self.globals.store
        return any(old is not new for old, new in zip(before, store_of(run.state), strict=False))

    def keep(self, run: Run) -> None:
        if self.globals is None:
            self.store = store_of(run.state)
        else:
            self.globals.store[:] = store_of(run.state)

    def _read(self, source: Source) -> tuple[Node, Setting]:
        vocabulary = self.setting.system.vocabulary
        tree, notation = reading.read_raw_term(source, self.options.syntax, vocabulary)
        setting = replace(self.setting, notation=notation, budget=self.options.budget())
        setting.budget.steps = DEFAULT_FUEL
        return setting.assumptions.resolve_term(tree, source, notation), setting

    def _define(self, let: Node, setting: Setting) -> None:
        names = names_of(let)
        setting.assumptions.define(names)
        if self.globals is not None:
            self.globals.define(let)
            return
        try:
            run = self._evaluate(
                around(let, forms.VAR(names[0]) if names else forms.LAM("x", forms.VAR("x"))),
                setting,
            )
        finally:
            for name in names:
                self.values.pop(name, None)
        if run.outcome == "value":
            self.values.update(dict.fromkeys(names, run.term))
            self.keep(run)

    def _evaluate(self, term: Node, setting: Setting) -> Run:
        whole = term
        for _, name in free_names(term):
            if name in self.values:
                whole = forms.LET(name, self.values[name], whole)
        run = evaluate(whole, setting.system, setting.budget, store=self.store)
        check_defined(run, setting.assumptions)
        return run
