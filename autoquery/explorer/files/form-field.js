// One field of a row's form.
import { h, newId } from "./dom.js";
import { controlFor } from "./field-controls.js";
import { Exact, isNumber, parse } from "./json.js";
import { sentence } from "./notice.js";
import { createRowPicker } from "./row-picker.js";
import { holdsDocument, isClock, isNumeric } from "./schema.js";
import { fullText, typeText } from "./values.js";

function parseDocument(text) {
  try {
    return parse(text);
  } catch {
    throw new Error("it is not valid JSON");
  }
}

/** Turns what was typed into JSON. The server judges the rest, so its rules are not repeated here. */
function encode(field, text, original) {
  if (holdsDocument(field)) return parseDocument(text);
  if (field.type === "boolean" && /^(true|false)$/.test(text)) return text === "true";
  if (isNumeric(field) && field.json !== "string" && isNumber(text.trim())) return new Exact(text.trim());
  // A textarea turns every line break into \n.
  return typeof original === "string" && original.includes("\r\n") && !/(?<!\r)\n/.test(original) ? text.replaceAll("\n", "\r\n") : text;
}

/**
 * A field holds text, null, or undefined for a value that it was not given, which is then not sent.
 * Only text can be empty. For any other type, an empty control is NULL, or in a new row not given.
 * A foreign key has a reference: its relation, with the key and choose that createRowPicker takes.
 */
export function createField(field, original, { aside, reference }) {
  const options = field.type === "boolean" ? ["true", "false"] : field.enum;
  const canBeEmpty = !options && !reference && !isClock(field) && (field.type === "text" || field.type === "bytes");
  const given = original == null ? original : fullText(field, original);
  const [id, errorId] = [newId(), newId()];
  const { input: control, text, below, changed } = controlFor(field, given ?? "", { options, oneLine: Boolean(reference) });
  Object.assign(control, { id, name: field.name });
  control.setAttribute("aria-describedby", errorId);
  control.setAttribute("aria-required", String(Boolean(field.required)));
  const picker = reference && !options && createRowPicker(control, reference.relation, reference);
  const nullBox = field.nullable && h("input", { type: "checkbox", "aria-label": `${field.name} is NULL` });
  const error = h("p.error", { id: errorId });
  const element = h("div.field", {},
    h("div.caption", {}, h("label.clip", { for: id }, field.name), h("span.faint", {}, typeText(field), field.required && original === undefined && ", required"),
      aside, nullBox && h("label.null-switch", {}, nullBox, "NULL")),
    picker ? picker.element : control, error, below);
  const isHalfFilled = () => control.validity.badInput; // a picker then has no value, which must not be taken for NULL
  let held;
  let initial;

  function show(next) {
    held = next;
    if (control.value !== (held ?? "") || (isHalfFilled() && held == null)) control.value = held ?? "";
    changed?.(held ?? "");
    if (nullBox) nullBox.checked = held === null;
    const blank = held === null && field.nullable ? "NULL" : held === "" && canBeEmpty ? "empty" : held === undefined && !field.required ? "not set" : "";
    if (options) control.options[0].textContent = blank;
    else control.placeholder = blank || (picker ? "Search" : "");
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

  control.value = text;
  initial = given == null ? given : control.value; // as the control spells it, so that an untouched field is never a change
  show(initial);
  control.addEventListener("input", () => edit(control.value || (canBeEmpty || isHalfFilled() ? "" : original === undefined ? undefined : null)));
  let beforeNull = initial ?? "";
  if (nullBox) {
    nullBox.addEventListener("change", () => {
      if (nullBox.checked) beforeNull = held ?? "";
      edit(nullBox.checked ? null : beforeNull || (original === undefined ? undefined : ""));
      if (picker) picker.refresh();
      if (!nullBox.checked) control.focus();
    });
  }

  /** Throws an Error that says what is wrong with what was entered. */
  function value() {
    if (isHalfFilled()) throw new Error(control.type === "datetime-local" ? "it needs a whole date and time" : `it is not a whole ${control.type}`);
    if (held === initial) return original;
    if (held == null) return held;
    if (held === "" && !canBeEmpty) return null;
    if (picker && isNumeric(field) && !isNumber(held.trim())) throw new Error(`choose a row of ${reference.relation.target.label} from the list`);
    return encode(field, held, original);
  }

  return { field, element, control, picker, reference, setError, edit, value, held: () => held, changed: () => held !== initial || isHalfFilled() };
}
