// One field of a row's form.
import { h, newId } from "./dom.js";
import { Exact, isNumber, parse } from "./json.js";
import { sentence } from "./notice.js";
import { holdsDocument, isNumeric } from "./schema.js";
import { fullText, typeText } from "./values.js";

const tallest = 10; // lines

/** Enter saves a line of text. Shift+Enter starts a second line, after which Enter adds more. */
function saveOnEnter(event) {
  const { key, shiftKey, ctrlKey, metaKey, isComposing, target } = event;
  if (key !== "Enter" || isComposing || shiftKey || (target.value.includes("\n") && !ctrlKey && !metaKey)) return;
  event.preventDefault();
  target.form.requestSubmit();
}

function controlFor(field, options, text) {
  if (options) return h("select", {}, [...new Set(["", ...options, text])].map((option) => h("option", { value: option }, option)));
  if (field.type !== "text" && field.type !== "bytes" && !holdsDocument(field)) return h("input", { type: "text", autocomplete: "off", spellcheck: "false" });
  const rows = Math.min(tallest, Math.max(text.split("\n", tallest).length, Math.ceil(text.length / 60)));
  return h(field.type === "text" ? "textarea" : "textarea.code", { rows, spellcheck: "false", dir: "auto", onkeydown: saveOnEnter });
}

/** Turns what was typed into JSON. The server judges the rest, so its rules are not repeated here. */
function encode(field, text, original) {
  if (holdsDocument(field)) return parse(text);
  if (field.type === "boolean" && /^(true|false)$/.test(text)) return text === "true";
  if (isNumeric(field) && field.json !== "string" && isNumber(text.trim())) return new Exact(text.trim());
  // A textarea turns every line break into \n.
  return typeof original === "string" && original.includes("\r\n") && !/(?<!\r)\n/.test(original) ? text.replaceAll("\n", "\r\n") : text;
}

/**
 * A field holds text, null, or undefined for a value that it was not given, which is then not sent.
 * Only text can be empty. For any other type, an empty control is NULL, or in a new row not given.
 */
export function createField(field, original, aside) {
  const options = field.type === "boolean" ? ["true", "false"] : field.enum;
  const canBeEmpty = !options && (field.type === "text" || field.type === "bytes");
  const given = original == null ? original : fullText(field, original);
  const [id, errorId] = [newId(), newId()];
  const control = controlFor(field, options, given ?? "");
  const nullBox = field.nullable && h("input", { type: "checkbox", "aria-label": `${field.name} is NULL` });
  const error = h("p.error", { id: errorId });
  const element = h("div.field", {},
    h("div.caption", {}, h("label.clip", { for: id }, field.name), h("span.faint", {}, typeText(field), field.required && original === undefined && ", required"),
      aside, nullBox && h("label.null-switch", {}, nullBox, "NULL")),
    control, error);
  Object.assign(control, { id, name: field.name });
  control.setAttribute("aria-describedby", errorId);
  control.setAttribute("aria-required", String(Boolean(field.required)));
  let held;
  let initial;

  function show(next) {
    held = next;
    if (control.value !== (held ?? "")) control.value = held ?? "";
    if (nullBox) nullBox.checked = held === null;
    const blank = held === null && field.nullable ? "NULL" : held === "" && canBeEmpty ? "empty" : held === undefined && !field.required ? "not set" : "";
    if (options) control.options[0].textContent = blank;
    else control.placeholder = blank;
    element.classList.toggle("changed", held !== initial);
  }

  function setError(message) {
    error.textContent = message && sentence(message);
    control.setAttribute("aria-invalid", String(Boolean(message)));
  }

  function edit(next) {
    show(next);
    setError("");
  }

  control.value = given ?? "";
  initial = given == null ? given : control.value; // as the control spells it, so that an untouched field is never a change
  show(initial);
  control.addEventListener("input", () => edit(control.value || (canBeEmpty ? "" : original === undefined ? undefined : null)));
  let beforeNull = initial ?? "";
  if (nullBox) {
    nullBox.addEventListener("change", () => {
      if (nullBox.checked) beforeNull = held ?? "";
      edit(nullBox.checked ? null : beforeNull || (original === undefined ? undefined : ""));
      if (!nullBox.checked) control.focus();
    });
  }

  return {
    field, element, control, setError, edit,
    held: () => held,
    changed: () => held !== initial,
    /** Throws a SyntaxError for a document that is not JSON. */
    value: () => (held === initial ? original : held == null ? held : held === "" && !canBeEmpty ? null : encode(field, held, original)),
  };
}
