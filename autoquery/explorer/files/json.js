// JSON.parse rounds 9007199254740993 and turns 0.10 into 0.1, so rows are read here instead.
// A number stays its text, and an object becomes a Map, which keeps the order of any keys.

export class Exact {
  constructor(digits) {
    this.digits = digits;
  }
  toString() {
    return this.digits;
  }
}

const number = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/;
const wholeNumber = new RegExp(`^${number.source}$`);
const literals = { true: true, false: false, null: null };

export const isNumber = (text) => wholeNumber.test(text);

/** Throws a SyntaxError if the text is not JSON. */
export function parse(text) {
  JSON.parse(text); // so that the rest may take the syntax for granted
  const token = new RegExp(`[\\s,:]*([\\[\\]{}"]|true|false|null|${number.source})`, "y");
  const next = () => token.exec(text)[1];

  function string() {
    const start = token.lastIndex - 1;
    let end = token.lastIndex;
    while (text[end] !== '"') end += text[end] === "\\" ? 2 : 1;
    token.lastIndex = end + 1;
    return JSON.parse(text.slice(start, end + 1));
  }

  function value(first) {
    if (first === '"') return string();
    if (first === "[") {
      const items = [];
      for (let t = next(); t !== "]"; t = next()) items.push(value(t));
      return items;
    }
    if (first === "{") {
      const members = new Map();
      while (next() !== "}") members.set(string(), value(next()));
      return members;
    }
    return first in literals ? literals[first] : new Exact(first);
  }
  return value(next());
}

export function stringify(value, indent = "", margin = "") {
  if (value instanceof Exact) return value.digits;
  if (!isDocument(value)) return JSON.stringify(value);
  const inner = margin + indent;
  const [open, close] = value instanceof Map ? "{}" : "[]";
  const parts = value instanceof Map
    ? [...value].map(([key, member]) => `${JSON.stringify(key)}:${indent && " "}${stringify(member, indent, inner)}`)
    : value.map((item) => stringify(item, indent, inner));
  if (!indent || !parts.length) return open + parts.join(",") + close;
  return `${open}\n${inner}${parts.join(`,\n${inner}`)}\n${margin}${close}`;
}

export const isDocument = (value) => value instanceof Map || Array.isArray(value);
