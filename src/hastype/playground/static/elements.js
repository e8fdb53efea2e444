// Small helpers for making elements. All text goes in as text.

export const byId = (id) => document.getElementById(id);

export function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export const button = (onclick, ...children) => Object.assign(element("button", "", ...children), { onclick });

// A rule as it is printed in a book.
export function card(tag, rule) {
  const premises = element("span", "above", ...rule.premises.map((each) => element("span", "", each)));
  return element(tag, "card", premises, element("span", "below", rule.conclusion), element("span", "title", rule.name));
}

// The buttons of a toolbar are one stop for the Tab key, and the arrow keys move among them.
export function fillToolbar(toolbar, buttons) {
  toolbar.replaceChildren(...buttons);
  const enter = (chosen) => buttons.forEach((each) => (each.tabIndex = each === chosen ? 0 : -1));
  enter(buttons[0]);
  buttons.forEach((each) => each.addEventListener("focus", () => enter(each)));
  toolbar.onkeydown = (event) => {
    const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    buttons.at((buttons.indexOf(event.target) + step) % buttons.length).focus();
  };
}
