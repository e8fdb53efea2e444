// Building a derivation by hand: makes the open goals of the picture buttons, and offers rules.
import { button, byId, card, element, fillToolbar } from "./elements.js";

let selected; // the place of a goal

// `actions` has `apply(place, rule)` and `hint(place)`.
export function showGoals(reply, actions) {
  const hadFocus = byId("chooser").contains(document.activeElement);
  const focused = document.activeElement.dataset?.rule;
  const goals = reply.goals ?? [];
  byId("chooser").hidden = !reply.goals;
  byId("hint").disabled = !goals.length;
  // A goal in a split-off part can scroll the main tree away, so its root is repeated here.
  const isSplit = goals.length && byId("picture").querySelector(".part");
  byId("root").textContent = isSplit ? `Root: ${reply.derivation[0].statement}` : "";
  byId("goal").textContent = "";
  byId("choices").replaceChildren();
  if (!goals.length) return hadFocus && byId("restart").focus();

  const labels = [...byId("picture").querySelectorAll(".rule")];
  const buttons = new Map(goals.map((goal) => {
    const step = labels.find((each) => each.textContent === goal.label).parentElement;
    const statement = step.querySelector(":scope > .statement");
    const made = button(() => select(goal, true), ...statement.childNodes);
    step.classList.add("goal");
    statement.append(made);
    return [goal, made];
  }));

  function select(goal, takeFocus) {
    selected = goal.place;
    buttons.forEach((made, each) => (made.ariaPressed = each === goal));
    byId("goal").textContent = `A rule for ${goal.statement}`;
    byId("hint").disabled = goal.waits;
    byId("hint").onclick = () => actions.hint(goal.place);
    const cards = (goal.waits ? [] : goal.rules).map((rule) => {
      const made = Object.assign(card("button", rule), { onclick: () => actions.apply(goal.place, rule.name) });
      made.dataset.rule = rule.name;
      return made;
    });
    fillToolbar(byId("choices"), cards);
    if (goal.waits) byId("choices").append(element("p", "hint", "Derive the premise before this one first: this goal needs something that is computed from it."));
    const named = (name) => cards.find((each) => each.dataset.rule === name);
    if (takeFocus) (named(focused) ?? cards[0])?.focus({ preventScroll: true });
    return named;
  }

  // Stay at the same goal, or else go on to the first premise of the rule that closed it.
  const next = goals.find((each) => `${each.place}.`.startsWith(`${selected}.`)) ?? goals[0];
  const hinted = select(next, hadFocus)(reply.hint);
  buttons.get(next).scrollIntoView({ block: "nearest" });
  hinted?.classList.add("hinted");
  hinted?.focus();
}
