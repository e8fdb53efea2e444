// Lists errors and notes, and marks their places, and the places related to them, in the editors.
import { button, byId, element } from "./elements.js";

// hastype counts lines from 1, and columns in characters.
function index(text, line, column) {
  const lines = text.split("\n");
  const before = lines.slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, 0);
  return Math.min(text.length, before + [...(lines[line - 1] ?? "")].slice(0, column).join("").length);
}

// `editors` has each editor under the name that problems give as their source.
export function showProblems({ errors = [], notes = [] }, editors) {
  const marks = [];
  function lines(problem, kind) {
    const item = element("li", kind, [problem.message, ...(problem.notes ?? [])].join("\n  "));
    if (Object.hasOwn(editors, problem.source)) {
      const editor = editors[problem.source];
      const text = editor.get();
      let [from, to] = [0, 2].map((at) => index(text, problem.span[at], problem.span[at + 1]));
      if (from === to) [from, to] = to < text.length ? [from, to + 1] : [Math.max(0, from - 1), to];
      marks.push({ editor, from, to, kind, message: problem.message });
      item.prepend(button(() => editor.select(from, to), `${problem.source} ${problem.span[0]}:${problem.span[1] + 1}`), " ");
    }
    return [item, ...(problem.related ?? []).flatMap((each) => lines(each, "related"))];
  }
  byId("problems").replaceChildren(...errors.flatMap((each) => lines(each, "error")), ...notes.flatMap((each) => lines(each, "note")));
  for (const editor of Object.values(editors)) editor.mark(marks.filter((each) => each.editor === editor));
}
