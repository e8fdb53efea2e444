import { examples } from "./examples.js";
import { derivation, element, model } from "./pictures.js";

const byId = (id) => document.getElementById(id);
const fields = { rules: byId("rules"), command: byId("command"), text: byId("text") };
const editors = { rules: fields.rules, input: fields.text };
let latest = 0;
let subterms = [];

// The only link to the server. In a browser-only build this calls Python directly.
async function ask(request) {
  try {
    const headers = { "Content-Type": "application/json" };
    const response = await fetch("answer", { method: "POST", headers, body: JSON.stringify(request) });
    if (!response.ok) throw new Error(response.statusText);
    return await response.json();
  } catch (error) {
    return { status: "unknown", errors: [{ message: `no answer from the server: ${error.message}` }] };
  }
}

const state = () => Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, field.value]));

// Places count characters, as Python does, and not UTF-16 units.
function offset(text, line, column) {
  return text.split("\n").slice(0, line - 1).reduce((sum, each) => sum + [...each].length + 1, column);
}

function mark(editor, problem, className) {
  const backdrop = editor.previousElementSibling;
  backdrop.replaceChildren();
  if (!problem) return;
  const characters = [...editor.value];
  const [from, to] = [0, 2].map((at) => offset(editor.value, problem.span[at], problem.span[at + 1]));
  const marked = element("mark", className, characters.slice(from, to).join("") || " ");
  backdrop.append(characters.slice(0, from).join(""), marked, characters.slice(to).join("") + "\n\n");
  backdrop.scrollTo(editor.scrollLeft, editor.scrollTop);
}

function showProblems({ errors = [], notes = [] }) {
  const line = (problem, className) => {
    const place = problem.source in editors ? `${problem.source}, line ${problem.span[0]}: ` : "";
    return element("li", className, [place + problem.message, ...(problem.notes ?? [])].join("\n  "));
  };
  byId("problems").replaceChildren(...errors.map((each) => line(each, "")), ...notes.map((each) => line(each, "note")));
  for (const [name, editor] of Object.entries(editors)) {
    const [error, note] = [errors, notes].map((some) => some.find((each) => each.source === name));
    mark(editor, error ?? note, error ? "" : "note");
  }
}

function choose(at) {
  const around = subterms.filter((each) => each.from <= at && at < each.to);
  const inner = around.reduce((best, each) => (best && best.to - best.from <= each.to - each.from ? best : each), null);
  [...byId("subterms").children].forEach((cell, index) => cell.classList.toggle("chosen", !!inner && inner.from <= index && index < inner.to));
  const text = inner && [...fields.text.value].slice(inner.from, inner.to).join("");
  byId("hovered").textContent = inner ? `${text.length > 50 ? text.slice(0, 48) + "…" : text} : ${inner.type}` : "";
}

function showSubterms(found) {
  subterms = found;
  byId("explorer").hidden = !found.length;
  byId("hovered").textContent = "";
  byId("subterms").replaceChildren(...[...fields.text.value].map((character, at) =>
    Object.assign(element("span", "", character), { onmouseenter: () => choose(at) })));
}

async function update() {
  const request = state();
  const mine = ++latest;
  history.replaceState(null, "", `#${new URLSearchParams(request)}`);
  fields.text.disabled = request.command === "refute";
  byId("answer").className = "waiting";
  if (request.command === "refute") byId("answer").textContent = "searching…";
  const reply = await ask(request);
  const isTerm = request.command === "infer" && ["yes", "no"].includes(reply.status);
  const [tree, parts] = isTerm && mine === latest
    ? await Promise.all(["derive", "subterms"].map((command) => ask({ ...request, command })))
    : [];
  if (mine !== latest) return;
  byId("answer").className = "";
  byId("answer").textContent = [reply.text, reply.remark && `(${reply.remark})`].filter(Boolean).join("\n");
  showProblems(reply);
  showSubterms(parts?.subterms ?? []);
  const picture = reply.countermodel ? model(reply.countermodel) : tree?.derivation && derivation(tree.derivation, tree.legend);
  byId("picture").replaceChildren(picture ?? "");
}

function fill(values) {
  Object.entries(fields).forEach(([name, field]) => (field.value = values[name] ?? ""));
  fields.command.value ||= "infer";
  return update();
}

async function open([system, command, text]) {
  const { text: rules } = await ask({ command: "rules", text: system });
  await fill({ rules, command, text });
}

function restore() {
  const saved = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  return saved.command ? fill(saved) : open(examples[0]);
}

let timer;
for (const field of Object.values(fields)) {
  field.addEventListener(field === fields.command ? "change" : "input", () => {
    latest++;
    clearTimeout(timer);
    timer = setTimeout(update, 250);
  });
}
for (const editor of Object.values(editors)) {
  editor.addEventListener("scroll", () => editor.previousElementSibling.scrollTo(editor.scrollLeft, editor.scrollTop));
}
for (const event of ["keyup", "click"]) {
  fields.text.addEventListener(event, () => choose([...fields.text.value.slice(0, fields.text.selectionStart)].length));
}
byId("examples").append(...examples.map(([system, command], at) => new Option(`${system}: ${command}`, at)));
byId("examples").addEventListener("change", ({ target }) => target.value && open(examples[target.value]));
addEventListener("hashchange", restore);
restore();
