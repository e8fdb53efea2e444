"""The LaTeX for each mathematical character. It needs no package but `amssymb`."""

import re
import unicodedata

_PAIRS = r"""
    → \to  ← \leftarrow  ↔ \leftrightarrow  ↑ \uparrow  ↓ \downarrow  ↕ \updownarrow
    ⇒ \Rightarrow  ⇐ \Leftarrow  ⇔ \Leftrightarrow  ⇑ \Uparrow  ⇓ \Downarrow  ⇕ \Updownarrow
    ⟶ \longrightarrow  ⟵ \longleftarrow  ⟷ \longleftrightarrow  ⟹ \Longrightarrow
    ⟸ \Longleftarrow  ⟺ \Longleftrightarrow  ↦ \mapsto  ⟼ \longmapsto  ➔ \to  ⊸ \multimap
    ⇝ \leadsto  ↝ \leadsto  ⤳ \leadsto  ⟿ \leadsto  ↭ \leftrightsquigarrow  ⇢ \dashrightarrow
    ⇠ \dashleftarrow  ↪ \hookrightarrow  ↩ \hookleftarrow  ↠ \twoheadrightarrow
    ↞ \twoheadleftarrow  ↣ \rightarrowtail  ↢ \leftarrowtail  ⇀ \rightharpoonup
    ⇁ \rightharpoondown  ↼ \leftharpoonup  ↽ \leftharpoondown  ↾ \upharpoonright
    ↿ \upharpoonleft  ⇂ \downharpoonright  ⇃ \downharpoonleft  ⇌ \rightleftharpoons
    ⇉ \rightrightarrows  ⇇ \leftleftarrows  ⇄ \rightleftarrows  ⇆ \leftrightarrows
    ⇈ \upuparrows  ⇊ \downdownarrows  ⇛ \Rrightarrow  ⇚ \Lleftarrow  ↗ \nearrow  ↘ \searrow
    ↖ \nwarrow  ↙ \swarrow  ↺ \circlearrowleft  ↻ \circlearrowright  ↷ \curvearrowright
    ↶ \curvearrowleft  ↬ \looparrowright  ↛ \nrightarrow  ↚ \nleftarrow  ⇏ \nRightarrow
    ⇍ \nLeftarrow  ⤇ |\!\!\Rightarrow  ⟜ \circ\!\!-

    ⊢ \vdash  ⊣ \dashv  ⊨ \vDash  ⊧ \models  ⊩ \Vdash  ⊪ \Vvdash  ⊬ \nvdash  ⊭ \nvDash
    ⊮ \nVdash  ∀ \forall  ∃ \exists  ∄ \nexists  ¬ \lnot  ∧ \land  ∨ \lor  ⊻ \veebar
    ⊥ \bot  ⟂ \perp  ⊤ \top  ⋀ \bigwedge  ⋁ \bigvee  ∴ \therefore  ∵ \because

    ≠ \neq  ≡ \equiv  ≅ \cong  ≃ \simeq  ≈ \approx  ∼ \sim  ≊ \approxeq  ≍ \asymp  ≐ \doteq
    ≜ \triangleq  ≗ \circeq  ≝ \stackrel{\mathrm{def}}{=}  ≟ \stackrel{?}{=}  ≔ :=  ≕ =:
    ⩴ ::=  ∷ ::  ∶ :  ⦂ :  ∝ \propto  ≤ \leq  ≥ \geq  ⩽ \leqslant  ⩾ \geqslant  ≦ \leqq
    ≧ \geqq  ≪ \ll  ≫ \gg  ⋘ \lll  ⋙ \ggg  ≲ \lesssim  ≳ \gtrsim  ⋖ \lessdot  ⋗ \gtrdot
    ≺ \prec  ≻ \succ  ≼ \preccurlyeq  ≽ \succcurlyeq  ⪯ \preceq  ⪰ \succeq  ≾ \precsim
    ≿ \succsim  ⊏ \sqsubset  ⊐ \sqsupset  ⊑ \sqsubseteq  ⊒ \sqsupseteq  ⊲ \lhd  ⊳ \rhd
    ⊴ \unlhd  ⊵ \unrhd  ∣ \mid  ∤ \nmid  ∥ \parallel  ‖ \|  ⋈ \bowtie  ⌣ \smile  ⌢ \frown

    ∈ \in  ∉ \notin  ∋ \ni  ∅ \emptyset  ⌀ \varnothing  ⊂ \subset  ⊃ \supset  ⊆ \subseteq
    ⊇ \supseteq  ⊊ \subsetneq  ⊋ \supsetneq  ⋐ \Subset  ⋑ \Supset  ∪ \cup  ∩ \cap  ⊎ \uplus
    ⊔ \sqcup  ⊓ \sqcap  ⋃ \bigcup  ⋂ \bigcap  ⨆ \bigsqcup  ⨅ \sqcap  ⨄ \biguplus
    ∖ \setminus  ⧵ \setminus  ∁ \complement  ℘ \wp  ⋎ \curlyvee  ⋏ \curlywedge

    × \times  ÷ \div  ± \pm  ∓ \mp  − -  – -  — -  ∸ \dot{-}  ∔ \dotplus  ∗ \ast  · \cdot
    ⋅ \cdot  ∙ \bullet  • \bullet  ∘ \circ  ◦ \circ  ⊕ \oplus  ⊖ \ominus  ⊗ \otimes
    ⊘ \oslash  ⊙ \odot  ⊚ \circledcirc  ⊛ \circledast  ⊞ \boxplus  ⊟ \boxminus  ⊠ \boxtimes
    ⊡ \boxdot  ⨁ \bigoplus  ⨂ \bigotimes  ⋉ \ltimes  ⋊ \rtimes  ⨿ \amalg  ∐ \coprod
    ∏ \prod  ∑ \sum  ∫ \int  √ \surd  ≀ \wr  ⧺ +\!\!+  ⨾ ;  ⨟ ;  ∂ \partial  ∇ \nabla
    ∆ \Delta  ∞ \infty  ⅋ \wp

    ★ \bigstar  ⋆ \star  ☆ \star  □ \square  ◻ \square  ☐ \square  ■ \blacksquare
    ∎ \blacksquare  ◇ \Diamond  ◊ \lozenge  ⋄ \diamond  ◆ \blacklozenge  ○ \bigcirc
    ◯ \bigcirc  ● \bullet  △ \triangle  ▽ \triangledown  ▷ \rhd  ◁ \lhd  ▹ \triangleright
    ◃ \triangleleft  ▶ \blacktriangleright  ▸ \blacktriangleright  ◀ \blacktriangleleft
    ▲ \blacktriangle  ▼ \blacktriangledown  ♯ \sharp  ♭ \flat  ♮ \natural  ♠ \spadesuit
    ♣ \clubsuit  ♡ \heartsuit  ♢ \diamondsuit  † \dagger  ‡ \ddagger  ✓ \checkmark
    ✗ \boxtimes  § \S  ° {}^\circ  ℓ \ell  ℵ \aleph  ℏ \hbar  … \ldots  ⋯ \cdots  ⋮ \vdots
    ′ '  ″ ''  ‴ '''  ’ '

    ⟨ \langle  ⟩ \rangle  ⟪ \langle\!\langle  ⟫ \rangle\!\rangle  ⟦ [\![  ⟧ ]\!]  ⌈ \lceil
    ⌉ \rceil  ⌊ \lfloor  ⌋ \rfloor  ⌜ \ulcorner  ⌝ \urcorner  ⌞ \llcorner  ⌟ \lrcorner
    ⦃ \{\!|  ⦄ |\!\}  ⦇ (\!|  ⦈ |\!)  « \ll  » \gg  ‹ \langle  › \rangle

    α \alpha  β \beta  γ \gamma  δ \delta  ε \varepsilon  ϵ \epsilon  ζ \zeta  η \eta  θ \theta
    ϑ \vartheta  ι \iota  κ \kappa  ϰ \varkappa  λ \lambda  μ \mu  µ \mu  ν \nu  ξ \xi  ο o
    π \pi  ϖ \varpi  ρ \rho  ϱ \varrho  σ \sigma  ς \varsigma  τ \tau  υ \upsilon  φ \varphi
    ϕ \phi  χ \chi  ψ \psi  ω \omega  ϝ \digamma  Γ \Gamma  Δ \Delta  Θ \Theta  Λ \Lambda
    Ξ \Xi  Π \Pi  Σ \Sigma  Υ \Upsilon  Φ \Phi  Ψ \Psi  Ω \Omega  Α A  Β B  Ε E  Ζ Z  Η H
    Ι I  Κ K  Μ M  Ν N  Ο O  Ρ P  Τ T  Χ X

    \ \backslash  { \{  } \}  & \&  % \%  # \#  $ \$  _ \_  ~ \sim  ^ \wedge  | \mid
    " \mbox{\texttt{\char34}}
""".split()
_SYMBOLS = dict(zip(_PAIRS[::2], _PAIRS[1::2], strict=True))
_MARKS = {
    "\u0300": "grave",
    "\u0301": "acute",
    "\u0302": "hat",
    "\u0303": "tilde",
    "\u0304": "bar",
    "\u0305": "overline",
    "\u0306": "breve",
    "\u0307": "dot",
    "\u0308": "ddot",
    "\u030c": "check",
    "\u0332": "underline",
    "\u0338": "not",
    "\u20d7": "vec",
}
_FONTS = {"DOUBLE-STRUCK": "mathbb", "SCRIPT": "mathcal", "FRAKTUR|BLACK-LETTER": "mathfrak"}
_SCRIPTS = {"<sub>": "_", "<super>": "^"}

MARK_PATTERN = f"[{''.join(_MARKS)}]"
"""Accents and strokes, which follow the character that they are drawn on."""


def symbol(character: str) -> str:
    """One character with its accents, in math mode. One that is not known shows its number."""
    if character in _SYMBOLS:
        return _SYMBOLS[character]
    parted = unicodedata.normalize("NFD", character)
    start, last = parted[:-1], parted[-1]
    if start and last in _MARKS:
        inner = symbol(unicodedata.normalize("NFC", start))
        return f"\\not{inner}" if _MARKS[last] == "not" else f"\\{_MARKS[last]}{{{inner}}}"
    if character.isascii() and character.isprintable():
        return character
    plain = unicodedata.normalize("NFKC", character)
    if plain == character or len(character) > 1:
        return f"\\mbox{{\\tiny U+{ord(character[0]):04X}}}"
    letters = " ".join(map(symbol, plain))
    if script := _SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0]):
        return f"{{}}{script}{{{letters}}}"
    name = unicodedata.name(character, "")
    font = next((font for words, font in _FONTS.items() if re.search(words, name)), None)
    if font is None or not plain.isascii():
        return letters
    has_letter = plain.isupper() or font == "mathfrak"  # the other two have only capitals
    return f"\\{font if has_letter else 'mathbf'}{{{letters}}}"
