"""Reads a statement of any judgement, with terms and types in its slots."""

from hastype.engine.binders import canonical, free_names, substitute
from hastype.engine.search import Agenda, Args
from hastype.engine.terms import LogicVar, Node, Span, Term
from hastype.primitives.schemes import scheme_of, with_unknowns
from hastype.rulefiles.claims import ClaimReader
from hastype.rulefiles.judgements import Judgement
from hastype.rulefiles.outline import Phrase
from hastype.syntax import forms
from hastype.syntax.parsers import parser_for
from hastype.syntax.reading import resolver_for
from hastype.syntax.source import Misplaced, Source
from hastype.systems.setting import Setting


class StatementReader(ClaimReader):
    """Reads terms and types, not patterns. One name is one type variable throughout."""

    def __init__(self, setting: Setting) -> None:
        definition = setting.system.definition
        judgements = [each for each in definition.judgements if each.primitive is None]
        super().__init__("", setting.system.vocabulary, definition.roots, judgements, ())
        self.setting = setting
        self.variables: dict[str, LogicVar] = {}
        self.schemes: dict[Term, Node] = {}

    def read(self, text: str) -> tuple[Judgement, Args]:
        self.text = text
        claim = self.claim(Phrase(text, 0))
        return claim.judgement, claim.args

    def pattern(self, span: Span, sort: str) -> Term:
        vocabulary = self.setting.system.vocabulary
        if sort == forms.ENVIRONMENT:
            raise Misplaced("an environment is written out, or named on a `where` line", span)
        notation = self.setting.notation if sort == forms.TERM else "lambda"
        start = forms.TYPE if sort in (forms.TYPE, forms.TYPE_NAME) else forms.TERM
        if self.text[span[0] : span[1]] == "*":
            return forms.STAR()
        tree = parser_for(notation, vocabulary).parse(self.text, start, span)
        if vocabulary.supports(forms.FORALL):
            return with_unknowns(
                resolver_for(notation, vocabulary).resolve(tree, sort), variables=False
            )
        quantified = []
        while tree.form is forms.FORALL:
            quantified.append((forms.TYPE_NAME, tree.args[0].args[0].removeprefix("'")))
            tree = tree.args[2]
        written = with_unknowns(
            resolver_for(notation, vocabulary).resolve(tree, sort), variables=False
        )
        free = [name for name in free_names(written) if name[0] == forms.TYPE_NAME]
        own = [name for name in free if name in quantified]
        opened = substitute(
            written, {n: self.variables.setdefault(n[1], LogicVar()) for n in free if n not in own}
        )
        if not own:
            return opened
        key = opened
        for name in reversed(own):
            key = forms.FORALL(name[1], forms.STAR(), key)
        private = {name: LogicVar() for name in own}
        scheme = scheme_of(private.values(), substitute(opened, private), closed=False)
        return self.schemes.setdefault(canonical(key), scheme)


def goal_of(source: Source, setting: Setting) -> Agenda:
    """The goal of one statement. Its holes and type variables are unknowns."""
    try:
        judgement, args = StatementReader(setting).read(source.text)
    except Misplaced as mistake:
        raise source.error(mistake.message, mistake.span) from None
    return setting.system.relations[judgement], args, None
