// Derivations and Kripke models as elements. All text goes in as text.

export function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

export function derivation(steps, legend) {
  const top = element("div");
  const open = [top];
  steps.forEach((step, index) => {
    const premises = element("div", "premises");
    const statement = element("label", "statement", step.statement);
    if (steps[index + 1]?.depth > step.depth) {
      statement.prepend(Object.assign(element("input"), { type: "checkbox", ariaLabel: "fold" }));
    }
    const rule = element("span", "rule", step.rule + (step.failed ? " ✗" : ""));
    open[step.depth].append(element("div", step.failed ? "step failed" : "step", premises, rule, statement));
    open[step.depth + 1] = premises;
  });
  top.append(...legend.map((line) => element("div", "", `where ${line}`)));
  return top;
}

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.append(...children);
  return made;
}

// A world comes before those above it, so one pass gives each its height.
export function model(worlds) {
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
