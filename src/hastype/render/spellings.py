"""The words that a system's own rules use for the built-in types."""

import re

from hastype.engine.terms import Form
from hastype.rulefiles.definitions import Definition
from hastype.syntax import forms
from hastype.syntax.names import forms_in


def own_type_words(definition: Definition) -> dict[Form, str]:
    """Each type that the rules call by another name than its usual one, as `Nat` is for `Int`.

    The last rule that mentions a type decides, so a file overrules its parent.
    """
    words: dict[Form, str] = {}
    for rule in definition.rules.values():
        for claim in rule.claims:
            for word in re.findall(r"\w+|[⊤⊥]", claim.text):
                form = forms.TYPE_WORDS.get(word)
                if form and form.notation and form in forms_in(claim.args):
                    words[form] = word
    return {form: word for form, word in words.items() if word.lower() not in (form.name, "⊥")}
