// The questions, by group. `second` names a second field, and `choices` fills it from a menu.

const algorithms = [["w", "Algorithm W"], ["j", "Algorithm J"], ["wand", "Wand's equations"],
  ["constraints", "constraint typing"], ["search", "the search through the rules"]];

export const groups = {
  Types: {
    infer: { title: "the type of a term" },
    check: { title: "whether a term has a type", second: "Type" },
    query: { title: "the solutions of a statement with ?unknowns" },
    trace: { title: "the steps of an inference algorithm", second: "Algorithm", choices: algorithms },
    unify: { title: "the unifier of some equations" },
    elaborate: { title: "a term's translation to System F" },
    erase: { title: "a term without its types" },
    rank: { title: "the rank of a type" },
  },
  Derivations: {
    hand: { title: "a derivation, building it by hand" },
    statement: { title: "the derivation of a statement", isTree: true },
    evaluation: { title: "the derivation of a term's value", isTree: true },
    homework: { title: "the first wrong step of a written derivation", isTall: true },
  },
  Evaluation: {
    eval: { title: "the value of a term" },
    steps: { title: "the reduction steps of a term" },
  },
  Terms: {
    inhabit: { title: "the terms of a type, smallest first" },
    best: { title: "the terms of a type, likeliest first", second: "Examples", placeholder: "1 => 2 ;; 2 => 3" },
    fill: { title: "terms for the holes ? of a term", second: "Type", placeholder: "any" },
    generate: { title: "random terms of a type" },
    count: { title: "the number of typable terms of a size" },
  },
  Logic: {
    prove: { title: "a proof of a formula" },
    refute: { title: "a counterexample", second: "To", choices: [["", "soundness: a typed term never gets stuck"]], hasNoText: true },
  },
};

export const questions = Object.assign({}, ...Object.values(groups));
