// The controls in which values are entered, by their type.
import { fill, h } from "./dom.js";
import { picture } from "./image.js";
import { button } from "./notice.js";
import { holdsDocument, isClock, isDate } from "./schema.js";

const tallest = 10; // lines
const moment = /^(\d{4}-\d\d-\d\d) (\d\d:\d\d:\d\d)(?:\.\d+)?([+-]\d\d:\d\d)?$/;

/**
 * @typedef {object} Control
 * @property {HTMLElement} input
 * @property {string} text what input starts with
 * @property {HTMLElement} [below] what follows it
 * @property {function(string)} [changed] hears of each new text
 */

/** Enter saves a line of text. Shift+Enter starts a second line, after which Enter adds more. */
function saveOnEnter(event) {
  const { key, shiftKey, ctrlKey, metaKey, isComposing, target } = event;
  if (key !== "Enter" || isComposing || shiftKey || (target.value.includes("\n") && !ctrlKey && !metaKey)) return;
  event.preventDefault();
  target.form.requestSubmit();
}

function textArea(selector, text) {
  const rows = Math.min(tallest, Math.max(text.split("\n", tallest).length, Math.ceil(text.length / 60)));
  return h(selector, { rows, spellcheck: "false", dir: "auto", onkeydown: saveOnEnter });
}

/** A time in UTC and in whole seconds, which is what a picker holds. */
function pickable(text) {
  const [, day, time, zone = "Z"] = moment.exec(text) ?? [];
  const instant = new Date(`${day}T${time}${zone}`);
  return Number.isNaN(instant.getTime()) ? text : instant.toISOString().slice(0, 19);
}

/** The browser's own picker, unless the value is one that it cannot show, such as infinity. */
function picker(attributes, stored) {
  const text = attributes.type === "datetime-local" ? pickable(stored) : stored.replace(/\.\d+$/, "");
  const input = h("input", attributes);
  input.value = text;
  if (text && !input.value) return undefined;
  const rounded = text !== stored.replace(" ", "T");
  return { input, text, below: rounded && h("p.hint", {}, `Stored as ${stored}`) };
}

function pickerAttributes(field) {
  if (isDate(field)) return { type: "date", max: "9999-12-31" };
  if (field.type === "time") return { type: "datetime-local", step: 1, max: "9999-12-31T23:59:59" };
  return isClock(field) && { type: "time", step: 1 };
}

function bytesControl(field, text) {
  const input = textArea("textarea.code.bytes", text);
  const preview = h("div.preview");
  const chooser = h("input", { type: "file", hidden: true, "aria-label": `File for ${field.name}`, onchange: load });

  function load() {
    const reader = new FileReader();
    reader.addEventListener("load", () => {
      input.value = reader.result.split("base64,")[1] ?? "";
      input.dispatchEvent(new Event("input"));
    });
    reader.readAsDataURL(chooser.files[0]);
    chooser.value = "";
  }
  const below = h("div.attachment", {}, preview, chooser, button("Choose a file", () => chooser.click()));
  return { input, text, below, changed: (next) => fill(preview, picture(next)) };
}

/** @returns {Control} */
export function controlFor(field, text, { options, oneLine }) {
  if (options) return { input: h("select", {}, [...new Set(["", ...options, text])].map((option) => h("option", { value: option }, option))), text };
  const line = { input: h("input", { type: "text", autocomplete: "off", spellcheck: "false" }), text };
  if (oneLine) return line;
  if (pickerAttributes(field)) return picker(pickerAttributes(field), text) ?? line;
  if (field.type === "bytes") return bytesControl(field, text);
  if (holdsDocument(field)) return { input: textArea("textarea.code", text), text };
  return field.type === "text" ? { input: textArea("textarea", text), text } : line;
}
