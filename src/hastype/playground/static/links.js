// The page's state as the part of an address after `#`, which is never sent to a server.
// A rule file that comes with hastype goes by its name, and anything else is compressed.

const MOST_BYTES = 300000;

async function through(bytes, transform) {
  const reader = new Blob([bytes]).stream().pipeThrough(transform).getReader();
  const chunks = [];
  for (let size = 0, read; !(read = await reader.read()).done; chunks.push(read.value)) {
    if ((size += read.value.length) > MOST_BYTES) throw new Error("it is too long");
  }
  return new Uint8Array(await new Blob(chunks).arrayBuffer());
}

export async function encode({ rules, command, text, option, moves }, systems) {
  const name = Object.keys(systems).find((each) => systems[each] === rules);
  const fields = JSON.stringify([name ?? "", name ? "" : rules, command, text, option, moves]);
  const bytes = await through(fields, new CompressionStream("deflate-raw"));
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `z=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

// Null if the address holds no state. The plain form `system=…&command=…&text=…` is read too.
export async function decode(fragment, systems) {
  const given = new URLSearchParams(fragment);
  let fields = ["system", "rules", "command", "text", "option"].map((key) => given.get(key));
  if (given.has("z")) {
    const bytes = Uint8Array.from(atob(given.get("z").replaceAll("-", "+").replaceAll("_", "/")), (each) => each.charCodeAt(0));
    fields = JSON.parse(new TextDecoder().decode(await through(bytes, new DecompressionStream("deflate-raw"))));
  } else if (fields.every((each) => each === null)) return null;
  const [name, rules, command, text, option] = [0, 1, 2, 3, 4].map((at) => String(fields[at] ?? ""));
  if (name && !Object.hasOwn(systems, name)) throw new Error("it names no known system");
  return { rules: name ? systems[name] : rules, command, text, option, moves: Array.isArray(fields[5]) ? fields[5] : [] };
}
