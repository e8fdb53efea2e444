// Colours for rule files and terms, which both editors use.

const words = (list) => new RegExp(`(?:${list.replaceAll(" ", "|")})(?![\\w'])`, "y");
const TERMS = [
  ["comment", /\(\*.*?\*\)/y],
  ["keyword", words("let rec in if then else fun function match with case of fix type and")],
  ["keyword", /[λΛ∀∃\\]/y],
  ["atom", /[A-Z][A-Za-z]+\w*|\d+|"[^"]*"/y],
  ["atom", words("true false nil")],
  [null, /[\p{L}_][\w']*/uy],
  ["operator", /\|-|->|=>|::=|<:|[⊢⊩→⇒⟶⟹⇓↦∈∉×∧∨¬]/y],
];
const RULES = [
  ["comment", /(?:^|\s)#.*/y],
  ["def", /[-─]{3,}.*|\([A-Z]\w*-[\w-]+\)\s*$/y],
  ["keyword", /^(?:system|grammar|judgement|syntax|search|remove|conjecture|include|start|language)\b/y],
  ["keyword", words("extends")],
  ...TERMS,
];

// The kind of the token that starts at `at`, and where it ends.
export function token(line, at, isRules) {
  for (const [kind, pattern] of isRules ? RULES : TERMS) {
    pattern.lastIndex = at;
    if (pattern.test(line)) return [kind, pattern.lastIndex];
  }
  return [null, at + (line.codePointAt(at) > 0xffff ? 2 : 1)];
}
