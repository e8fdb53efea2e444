// The editors: CodeMirror where the site has it, and otherwise a text area with a coloured copy
// behind it. Both have the same methods, and count places in UTF-16 units.
import { element } from "./elements.js";
import { token } from "./highlighting.js";
import { abbreviation } from "./symbols.js";

export function loadCodeMirror() {
  const load = (tag, fields) => new Promise((done) =>
    document.head.prepend(Object.assign(element(tag), fields, { onload: done, onerror: done })));
  return Promise.all([
    load("link", { rel: "stylesheet", href: "codemirror/codemirror.css" }),
    load("script", { src: "codemirror/codemirror.js" }),
  ]);
}

// `options` has `label`, `isRules`, and the callbacks `onEdit` and `onCursor`.
export function makeEditor(box, options) {
  box.classList.add("editor");
  return window.CodeMirror ? codeMirror(box, options) : plain(box, options);
}

function codeMirror(box, { label, isRules, onEdit, onCursor }) {
  CodeMirror.defineMode(box.id, () => ({
    token(stream) {
      const [kind, end] = token(stream.string, stream.pos, isRules);
      stream.pos = end;
      return kind;
    },
  }));
  const editor = CodeMirror(box, {
    mode: box.id,
    lineNumbers: true,
    lineWrapping: !isRules,
    screenReaderLabel: label,
    extraKeys: { Tab: false, "Shift-Tab": false }, // so that the keyboard can leave
  });
  const place = (index) => editor.posFromIndex(index);
  const cursor = () => editor.indexFromPos(editor.getCursor());
  editor.on("change", (_, change) => change.origin !== "setValue" && onEdit());
  editor.on("inputRead", () => {
    const found = abbreviation(editor.getValue().slice(0, cursor()));
    if (found) editor.replaceRange(found.text, place(cursor() - found.length), editor.getCursor());
  });
  editor.on("cursorActivity", () => onCursor?.(cursor()));
  new ResizeObserver(() => editor.refresh()).observe(box);
  return {
    get: () => editor.getValue(),
    set: (text) => text !== editor.getValue() && editor.setValue(text),
    insert(text) {
      editor.replaceSelection(text);
      editor.focus();
    },
    select(from, to) {
      editor.focus();
      editor.setSelection(place(from), place(to));
    },
    mark(marks) {
      editor.getAllMarks().forEach((each) => each.clear());
      for (const { from, to, kind, message } of marks) {
        editor.markText(place(from), place(to), { className: `mark-${kind}`, attributes: { title: message } });
      }
    },
  };
}

function plain(box, { label, isRules, onEdit, onCursor }) {
  const [copy, numbers, area] = [element("pre"), element("pre", "numbers"), element("textarea")];
  Object.assign(area, { wrap: "off", spellcheck: false, autocapitalize: "off", ariaLabel: label });
  copy.ariaHidden = numbers.ariaHidden = "true";
  box.classList.add("plain");
  box.append(copy, area, numbers);
  const follow = () => [copy, numbers].forEach((each) => each.scrollTo(area.scrollLeft, area.scrollTop));

  function paint(marks = []) {
    const lines = area.value.split("\n");
    const pieces = document.createDocumentFragment();
    let start = 0;
    for (const line of lines) {
      for (let at = 0; at < line.length; ) {
        const [kind, end] = token(line, at, isRules);
        const mark = marks.find((each) => each.from < start + end && start + at < each.to);
        const classes = [kind && `cm-${kind}`, mark && `mark-${mark.kind}`].filter(Boolean).join(" ");
        pieces.append(classes ? element("span", classes, line.slice(at, end)) : line.slice(at, end));
        at = end;
      }
      pieces.append("\n");
      start += line.length + 1;
    }
    pieces.normalize();
    copy.replaceChildren(pieces);
    numbers.textContent = lines.map((_, index) => `${index + 1}\n`).join("");
    follow();
  }

  // Unlike an assignment to `value`, this keeps the browser's own undo.
  function insert(text) {
    area.focus();
    if (document.execCommand("insertText", false, text)) return;
    area.setRangeText(text, area.selectionStart, area.selectionEnd, "end");
    area.dispatchEvent(new Event("input"));
  }

  area.addEventListener("input", ({ inputType }) => {
    const found = inputType === "insertText" && abbreviation(area.value.slice(0, area.selectionStart));
    if (found) area.setRangeText(found.text, area.selectionStart - found.length, area.selectionStart, "end");
    paint();
    onEdit();
  });
  area.addEventListener("scroll", follow);
  for (const event of ["keyup", "click"]) area.addEventListener(event, () => onCursor?.(area.selectionStart));
  return {
    get: () => area.value,
    set(text) {
      area.value = text;
      paint();
    },
    insert,
    select(from, to) {
      area.focus();
      area.setSelectionRange(from, to);
      area.scrollTop = (area.value.slice(0, from).split("\n").length - 3) * parseFloat(getComputedStyle(area).lineHeight);
    },
    mark: paint,
  };
}
