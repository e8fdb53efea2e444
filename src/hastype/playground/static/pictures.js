// Draws derivations and Kripke models in the picture pane.
import { byId, element } from "./elements.js";

// hastype lays trees out for 15-pixel text, and the pane's is 13.
export const treeWidth = () => Math.min(10000, Math.max(200, Math.floor(((byId("result").clientWidth - 20) * 15) / 13)));

export function showPicture(reply) {
  const pane = byId("picture");
  pane.replaceChildren();
  if (reply?.countermodel) pane.append(model(reply.countermodel));
  if (!reply?.html) return;
  pane.innerHTML = reply.html; // from render/markup.py, which escapes every text
  const root = pane.querySelector("figure > .step");
  const main = element("div", "main");
  root.replaceWith(main);
  main.append(root);
  // The main tree ends above the foot of the window, with room for the rules if it is being built.
  const below = reply.goals?.length ? 170 : 40;
  const room = innerHeight - (pane.getBoundingClientRect().top + scrollY) - below;
  main.style.setProperty("--room", `${Math.max(160, room)}px`);
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

// A world comes before those above it, so one pass gives each its height.
function model(worlds) {
  const heights = worlds.map(() => 0);
  worlds.forEach((world, at) => world.above.forEach((up) => (heights[up] = Math.max(heights[up], heights[at] + 1))));
  const labels = worlds.map((world, at) => `${at}: ${world.atoms.join(", ") || "no atom"}`);
  const box = 9 * Math.max(...labels.map((label) => label.length)) + 20;
  const rows = [];
  const columns = heights.map((height) => (rows[height] = (rows[height] ?? 0) + 1) - 1);
  const width = Math.max(...rows) * (box + 20);
  const x = (at) => ((columns[at] + 0.5) * width) / rows[heights[at]];
  const y = (at) => (rows.length - heights[at]) * 80 - 55;
  const edges = worlds.flatMap((world, at) =>
    world.above.map((up) => shape("line", { x1: x(at), y1: y(at), x2: x(up), y2: y(up), stroke: "#555" })));
  const nodes = labels.flatMap((label, at) => [
    shape("rect", { x: x(at) - box / 2, y: y(at) - 16, width: box, height: 32, rx: 16, fill: "#fff", stroke: "#2563a8" }),
    shape("text", { x: x(at), y: y(at) + 5, "text-anchor": "middle" }, label),
  ]);
  const size = { width, height: rows.length * 80 - 30, role: "img", "aria-label": "The countermodel, with its root at the bottom" };
  return shape("svg", size, ...edges, ...nodes);
}
