// Symbols by their LaTeX names. `\lambda` becomes λ when a space or a sign follows it.

const pairs = (text) => text.trim().split(/\s+/).map((pair) => pair.split("="));
export const onBar = pairs(`lambda=λ Lambda=Λ to=→ times=× forall=∀ mu=μ vdash=⊢ Gamma=Γ tau=τ sigma=σ
  alpha=α beta=β emptyset=∅ in=∈ notin=∉ mapsto=↦ Downarrow=⇓ longrightarrow=⟶ Rightarrow=⇒
  land=∧ lor=∨ neg=¬ bot=⊥`);
const named = new Map([...onBar, ...pairs(`rightarrow=→ wedge=∧ vee=∨ lnot=¬ top=⊤ exists=∃ neq=≠
  Delta=Δ Sigma=Σ Pi=Π Theta=Θ gamma=γ delta=δ epsilon=ε kappa=κ rho=ρ pi=π theta=θ phi=φ psi=ψ omega=ω
  langle=⟨ rangle=⟩ leq=≤ geq=≥ equiv=≡ supset=⊃ subseteq=⊆ cup=∪ cap=∩ cdot=· Vdash=⊩
  Longrightarrow=⟹ otimes=⊗ multimap=⊸`)]);

// What to put in place of the end of `before`, the text up to the cursor. `\x` is left alone.
export function abbreviation(before) {
  const found = /\\([A-Za-z]+)([^A-Za-z])$/.exec(before);
  if (!found || !named.has(found[1])) return null;
  const symbol = named.get(found[1]);
  const isBinder = "λΛ∀∃μ¬".includes(symbol) && found[2] === " ";
  return { length: found[0].length, text: symbol + (isBinder ? "" : found[2]) };
}
