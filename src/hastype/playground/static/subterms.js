// Shows the type of the subterm under the pointer or the cursor. Places count characters.
import { byId, element } from "./elements.js";

let subterms = [];
let characters = [];

export function pointAt(at) {
  const around = subterms.filter((each) => each.from <= at && at < each.to);
  const inner = around.reduce((best, each) => (best && best.to - best.from <= each.to - each.from ? best : each), null);
  [...byId("subterms").children].forEach((cell, index) => cell.classList.toggle("chosen", !!inner && inner.from <= index && index < inner.to));
  const text = inner && characters.slice(inner.from, inner.to).join("");
  byId("hovered").textContent = inner ? `${text.length > 50 ? text.slice(0, 48) + "…" : text} : ${inner.type}` : "";
}

export function showSubterms(found = [], text = "") {
  [subterms, characters] = [found, [...text]];
  byId("explorer").hidden = !found.length;
  byId("hovered").textContent = "";
  byId("subterms").replaceChildren(...characters.map((character, at) =>
    Object.assign(element("span", "", character), { onmouseenter: () => pointAt(at) })));
}
