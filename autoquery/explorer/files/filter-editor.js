import { current, setFilters } from "./address.js";
import { joinList, splitList } from "./arguments.js";
import { fill, h, select } from "./dom.js";
import { filterOf, meaningOf, subjectsOf, takesList, takesNothing } from "./filters.js";
import { button } from "./notice.js";
import { popover } from "./popover.js";
import { createRowPicker } from "./row-picker.js";
import { foreignKeyOf, isDate, isNumeric } from "./schema.js";
import { fullText } from "./values.js";

// Each control is {element, read}, and read returns the filter's items.

const patterns = {
  integer: [String.raw`\s*[+\-]?\d+\s*`, "A whole number"],
  decimal: [String.raw`\s*[+\-]?(\d+\.?\d*|\.\d+)([eE][+\-]?\d+)?\s*`, "A number"],
};
patterns.float = patterns.decimal;

function timeControl(value, label, text) {
  const [, day, time] = /^(\d{4}-\d\d-\d\d)(?: (\d\d:\d\d(?::\d\d)?))?$/.exec(fullText(value, text)) ?? [];
  if (text && !day) return undefined; // the browser's pickers would lose its zone or its fraction
  const date = h("input", { type: "date", value: day, max: "9999-12-31", required: true, "aria-label": label });
  if (isDate(value) && !time) return { element: date, read: () => [date.value] };
  const clock = h("input", { type: "time", value: time, step: "1", "aria-label": `${label}: time in UTC, optional` });
  return { element: h("div.pair", {}, date, clock), read: () => [`${date.value} ${clock.value}`.trim()] };
}

function textControl(label, text, attributes) {
  const element = h("input", { type: "text", value: text, required: true, autocomplete: "off", spellcheck: "false", "aria-label": label, ...attributes });
  const shown = element.value; // less any line breaks
  return { element, read: () => [element.value === shown ? text : element.value] };
}

function singleControl(value, label, text = "") {
  const options = value.type === "boolean" ? ["true", "false"] : value.enum;
  if (options) {
    const element = select({ "aria-label": label }, options.map((option) => [option, option]), text);
    return { element, read: () => [element.value] };
  }
  // Not type=number, which goes through a float.
  const [pattern, title] = patterns[value.type] ?? [];
  return (value.type === "time" && timeControl(value, label, text)) || textControl(label, text, { pattern, title, placeholder: title ?? label });
}

function listControl(value, items) {
  if (value.enum) {
    const boxes = value.enum.map((option) => h("input", { type: "checkbox", value: option, checked: items.includes(option) }));
    const element = h("div.checks", { role: "group", "aria-label": "Values" }, boxes.map((box) => h("label", {}, box, box.value)));
    return { element, read: () => boxes.filter((box) => box.checked).map((box) => box.value) };
  }
  const { element, read } = textControl("Values", items.join("") && joinList(items), { placeholder: isNumeric(value) ? "1, 2, 3" : 'one, two, "with, comma"' });
  return { element, read: () => splitList(read()[0]) };
}

function referenceControl(value, relation, text) {
  const { element: input, read } = singleControl(value, "Value", text);
  if (input.type !== "text") return { element: input, read };
  input.placeholder = `Search ${relation.target.label}`;
  const picker = createRowPicker(input, relation, { key: read, choose: ([key]) => (input.value = key) });
  picker.refresh();
  return { element: picker.element, read };
}

function controlFor(endpoint, value, operator, items) {
  const relation = endpoint.columns.includes(value) && foreignKeyOf(endpoint, value);
  if (relation?.keys?.length === 1 && (operator === "eq" || operator === "ne")) return referenceControl(value, relation, items[0]);
  if (takesNothing(operator)) return { read: () => [] };
  if (operator === "between") {
    const ends = ["From", "To"].map((label, i) => singleControl(value, label, items[i]));
    return { element: ends.map((end) => end.element), read: () => ends.flatMap((end) => end.read()) };
  }
  return takesList(operator) ? listControl(value, items) : singleControl(value, "Value", items[0]);
}

function hintFor(value, operator) {
  if (operator === "like") return "% is any text, _ any one character.";
  if (["contains", "startsWith", "endsWith"].includes(operator)) return "Ignores case.";
  return value.type === "time" && !isDate(value) && !takesNothing(operator) ? "In UTC. No time means 00:00." : "";
}

/** Opens the editor for the filter at index, or else for a new one on subject. */
export function editFilter(anchor, endpoint, { index, subject: wanted }) {
  const { filters } = current();
  const editing = index !== undefined && meaningOf(endpoint, filters[index]);
  let subject = editing ? editing.subject : wanted ?? subjectsOf(endpoint)[0];
  let control;
  const subjects = [...new Set([...subjectsOf(endpoint), subject])];
  const groups = [...Map.groupBy(subjects, ({ group }) => group)].map(([label, members]) =>
    h("optgroup", { label }, members.map((member) => h("option", { value: subjects.indexOf(member), selected: member === subject }, member.name))));
  const columns = h("select", { "aria-label": "Column", onchange: () => showSubject(subjects[columns.value]) }, groups);
  const operators = h("select", { "aria-label": "Operator", onchange: () => showValues(control.read()) });
  const [values, hint] = [h("div.stack"), h("span.hint")];

  function showSubject(next, choice, items = []) {
    subject = next;
    const offered = subject.choices.filter((other) => other.suits || other === choice);
    fill(operators, (offered.length ? offered : subject.choices).map((other) => h("option", { value: other.operator, selected: other === choice }, other.wording)));
    showValues(items);
  }

  function showValues(items) {
    control = controlFor(endpoint, subject.value, operators.value, items);
    fill(values, control.element);
    hint.textContent = hintFor(subject.value, operators.value);
  }

  function apply(event) {
    event.preventDefault();
    const choice = subject.choices.find(({ operator }) => operator === operators.value);
    const items = control.read();
    if (!items.length && !takesNothing(choice.operator)) return fill(hint, "Choose at least one value.");
    dialog.close();
    const filter = filterOf(choice, items);
    return setFilters(editing ? filters.with(index, filter) : [...filters, filter]);
  }

  showSubject(subject, editing?.choice, editing?.items);
  const dialog = popover(anchor, "Filter", h("form.stack.filter-editor", { onsubmit: apply },
    h("div.pair", {}, columns, operators), values,
    // A picker's list closes when it loses the focus, which would move the buttons from under the pointer.
    h("div.actions", { onmousedown: (event) => event.preventDefault() }, hint, button("Cancel", () => dialog.close(), "quiet"), h("button.primary", {}, "Apply"))));
  const first = (editing || wanted) && values.querySelector("input, select");
  if (first) first.focus();
  if (first?.type === "text") first.select();
}
