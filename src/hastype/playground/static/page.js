// Holds the page's state, asks hastype about it, and shows the replies.
import { loadCodeMirror, makeEditor } from "./editor.js";
import { button, byId, card, element, fillToolbar } from "./elements.js";
import { serverEngine, workerEngine } from "./engine.js";
import { showGoals } from "./hand.js";
import { decode, encode } from "./links.js";
import { showPicture, treeWidth } from "./pictures.js";
import { showProblems } from "./problems.js";
import { groups, questions } from "./questions.js";
import { pointAt, showSubterms } from "./subterms.js";
import { onBar } from "./symbols.js";

const PAUSE = 300; // milliseconds after a key before asking
const PATIENCE = 1500; // milliseconds that an outdated question may hold up a new one

const setup = await (await fetch("setup.json")).json();
const engine = setup.standalone ? workerEngine() : serverEngine();
if (setup.standalone) await loadCodeMirror();

const onCursor = (at) => pointAt([...editors.input.get().slice(0, at)].length);
const editors = {
  rules: makeEditor(byId("rules"), { label: "Rules", isRules: true, onEdit: soon }),
  input: makeEditor(byId("text"), { label: "Term, type or statement", onEdit: soon, onCursor }),
};
let option = "";
let moves = []; // of a derivation by hand: each is the place of a goal, and a rule
let movesAreFor = ""; // the input when they were made
let conjectures = [];
let inheritedFor = null; // the rules whose inherited ones are on view
let latest = 0; // the number of the newest question; replies to others are dropped
let running = Promise.resolve();
let timer;

const state = () => ({ rules: editors.rules.get(), command: byId("command").value, text: editors.input.get(), option, moves });

function setState(given) {
  editors.rules.set(given.rules);
  editors.input.set(given.text);
  byId("command").value = Object.hasOwn(questions, given.command) ? given.command : "infer";
  [option, moves, movesAreFor] = [given.option ?? "", given.moves ?? [], editors.input.get()];
  update();
}

// Undo. What was undone is kept too when the user goes another way, so no work is ever dropped.

const [past, future] = [[], []];

function showHistory() {
  byId("undo").disabled = !past.length;
  byId("redo").disabled = !future.length;
}

function change(next) {
  const now = state();
  const differs = (each) => each.rules !== now.rules || each.text !== now.text;
  past.push(...future.splice(0).filter(differs), now);
  showHistory();
  setState({ ...now, ...next });
}

function travel(from, to) {
  to.push(state());
  setState(from.pop());
  showHistory();
}

// Asking

function showForm() {
  const { second, choices, placeholder = "", hasNoText, isTall } = questions[byId("command").value];
  byId("text").hidden = !!hasNoText;
  byId("text").classList.toggle("tall", !!isTall);
  byId("second").hidden = !second;
  byId("second").firstChild.textContent = byId("option").ariaLabel = byId("choice").ariaLabel = second ?? "";
  Object.assign(byId("option"), { hidden: !!choices, value: option, placeholder });
  const all = [...(choices ?? []), ...(hasNoText ? conjectures : []).map((name) => [name, `the conjecture ${name}`])];
  byId("choice").hidden = !choices;
  byId("choice").replaceChildren(...all.map(([value, title]) => new Option(title, value, false, value === option)));
}

function setBusy(status) {
  byId("status").textContent = status;
  byId("stop").disabled = !status;
  byId("result").className = status ? "waiting" : "";
}

function soon() {
  latest++;
  clearTimeout(timer);
  timer = setTimeout(update, PAUSE);
}

async function update(hintAt) {
  clearTimeout(timer);
  const mine = ++latest;
  if (movesAreFor !== editors.input.get()) [moves, movesAreFor] = [[], editors.input.get()];
  showForm();
  saveInAddress();
  byId("link").hidden = true;
  setBusy("starting Python…");
  await engine.ready;
  if (mine !== latest) return;
  setBusy("working…");
  const impatient = setTimeout(() => mine === latest && engine.stop(), setup.standalone ? PATIENCE : 0);
  await running;
  clearTimeout(impatient);
  if (mine !== latest) return;
  const request = { ...state(), width: treeWidth(), ...(hintAt && { option: hintAt }) };
  await (running = answer(request, () => mine === latest).catch((error) => showProblems({ errors: [error] }, editors)));
  if (mine === latest) setBusy("");
}

async function answer(request, isWanted) {
  const ask = (command) => engine.ask({ ...request, command });
  if (request.command === "refute") {
    showReply({ text: "searching…" }, request);
    await showInherited(request.rules); // first, since its conjectures can be chosen meanwhile
    if (!isWanted()) return;
  }
  const reply = await ask(request.command);
  if (!isWanted()) return;
  showReply(reply, request);
  if (reply.moves) {
    const isRefused = reply.moves.length === moves.length - 1 && past.at(-1)?.moves.length === reply.moves.length;
    if (isRefused && past.at(-1).text === request.text && past.at(-1).rules === request.rules) past.pop();
    moves = reply.moves;
    showHistory();
    saveInAddress();
  }
  if (request.command === "infer" && ["yes", "no"].includes(reply.status)) {
    const tree = await ask("derive");
    if (!isWanted()) return;
    showPicture(tree);
    const parts = await ask("subterms");
    if (!isWanted()) return;
    showSubterms(parts.subterms, request.text);
  }
  await showInherited(request.rules);
}

function showReply(reply, request) {
  byId("answer").textContent = questions[request.command].isTree && reply.html ? "" : (reply.text ?? "");
  byId("remark").textContent = reply.remark ?? "";
  showProblems(reply, editors);
  showSubterms();
  showPicture(reply);
  showGoals(reply, { apply: (place, rule) => change({ moves: [...moves, [place, rule]] }), hint: update });
}

async function showInherited(rules) {
  if (rules === inheritedFor) return;
  const reply = await engine.ask({ command: "inherited", rules });
  if (!reply.inherited) return;
  [inheritedFor, conjectures] = [rules, reply.conjectures];
  const from = [...new Set(reply.inherited.map((rule) => rule.system))].join(", ");
  byId("inherited").hidden = !reply.inherited.length;
  byId("inherited").firstChild.textContent = `${reply.inherited.length} rules inherited from ${from}`;
  byId("inherited").lastChild.replaceChildren(...reply.inherited.map((rule) => card("div", rule)));
  if (byId("command").value === "refute") showForm();
}

function stop() {
  if (byId("stop").disabled) return;
  latest++;
  clearTimeout(timer);
  engine.stop();
  setBusy("");
  showReply({ text: "Stopped." }, state());
}

// Links

// The address that the page last wrote or opened. Any other is a link that it has yet to open.
let knownHash = location.hash;

async function saveInAddress() {
  const mine = latest;
  const fragment = await encode(state(), setup.systems).catch(() => null);
  if (!fragment || mine !== latest || location.hash !== knownHash) return;
  history.replaceState(null, "", `#${fragment}`);
  knownHash = location.hash;
}

async function share() {
  const link = `${(setup.site || location.href).split("#")[0]}#${await encode(state(), setup.systems)}`;
  Object.assign(byId("link"), { hidden: false, value: link }).select();
  const isCopied = await navigator.clipboard?.writeText(link).then(() => true, () => false);
  const isLocal = ["localhost", "127.0.0.1", "[::1]"].includes(location.hostname) && !setup.site;
  byId("status").textContent = (isCopied ? "Copied." : "Copy this link.") + (isLocal ? " The part from # on works on any copy of this page." : "");
}

const stateOf = (example) => ({ ...example, rules: setup.systems[example.system], option: "", moves: [] });

async function openLink(go, otherwise) {
  knownHash = location.hash;
  try {
    const given = (await decode(location.hash.slice(1), setup.systems)) ?? otherwise;
    if (given) go(given);
  } catch {
    showProblems({ errors: [{ message: "this link is damaged or cut short; ask for it again, or choose an example" }] }, editors);
  }
}

// Controls

const optionGroup = (label, options) => Object.assign(element("optgroup", "", ...options), { label });
byId("command").append(...Object.entries(groups).map(([label, some]) =>
  optionGroup(label, Object.entries(some).map(([command, { title }]) => new Option(title, command)))));
byId("examples").append(...[...new Set(setup.examples.map((each) => each.group))].map((label) =>
  optionGroup(label, setup.examples.flatMap((each, at) => (each.group === label ? [new Option(each.title, at)] : [])))));

let focused = editors.input;
byId("rules").addEventListener("focusin", () => (focused = editors.rules));
byId("text").addEventListener("focusin", () => (focused = editors.input));
fillToolbar(byId("symbols"), onBar.map(([name, symbol]) =>
  Object.assign(button(() => focused.insert(symbol), symbol), { title: `\\${name}` })));

function setOption(value, ask) {
  option = value;
  ask();
}

byId("examples").onchange = ({ target }) => {
  if (!target.value) return;
  history.pushState(null, "", location.href); // so that Back finds the work even after a reload
  change(stateOf(setup.examples[target.value]));
};
byId("examples").onblur = ({ target }) => (target.value = "");
byId("command").onchange = () => setOption("", update);
byId("choice").onchange = ({ target }) => setOption(target.value, update);
byId("option").oninput = ({ target }) => setOption(target.value, soon);
byId("run").onclick = () => update();
byId("stop").onclick = stop;
byId("undo").onclick = () => travel(past, future);
byId("redo").onclick = () => travel(future, past);
byId("restart").onclick = () => change({ moves: [] });
byId("share").onclick = share;
addEventListener("keydown", (event) => {
  if (event.key === "Escape") stop();
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) update();
});
let drawnFor = innerWidth;
addEventListener("resize", () => {
  if (innerWidth !== drawnFor && byId("picture").querySelector(".main")) soon();
  drawnFor = innerWidth;
});
addEventListener("hashchange", () => openLink(change));
openLink(setState, stateOf(setup.examples[0]));
