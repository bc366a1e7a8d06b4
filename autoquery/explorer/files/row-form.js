// The form that shows, creates, edits and deletes one row.
import { fill, fold, h } from "./dom.js";
import { createField } from "./form-field.js";
import { call } from "./http.js";
import { relatedHref } from "./links.js";
import { button, sentence } from "./notice.js";
import { relatedLinks } from "./related-links.js";
import { keyOf, writeTarget } from "./requests.js";
import { columnNamed, foreignKeyOf, referenceOf, valueIn, writeOf } from "./schema.js";
import { argumentText, typeText, whole } from "./values.js";

const sameName = (a, b) => fold(a) === fold(b);
const columnOf = (endpoint, { name }) => endpoint.columns.find((c) => c.name === name) ?? endpoint.columns.find((c) => sameName(c.name, name));

/** The fields that say which row is meant, and which version of it was read. */
function identity(endpoint, write, row, namesRow) {
  const keyFields = write.fields.filter((field) => field.key);
  return write.fields.filter((field) => field.version || (field.key && !namesRow)).flatMap((field) => {
    const column = columnOf(endpoint, field) ?? (field.key && columnOf(endpoint, { name: endpoint.keys[keyFields.indexOf(field)] }));
    return column ? [[field.name, valueIn(row, column)]] : [];
  });
}

function referenceLink(endpoint, row, column) {
  const reference = row && column && referenceOf(endpoint, column);
  const href = reference && relatedHref(endpoint, row, reference);
  return href && h("a.clip", { href }, `Open ${reference.name}`);
}

function fixedField(endpoint, row, column) {
  return h("div.field", { role: "group", "aria-label": column.name },
    h("div.caption", {}, h("span.name.clip", {}, column.name),
      h("span.faint", {}, typeText(column), endpoint.keys.includes(column.name) && ", key"), referenceLink(endpoint, row, column)),
    h("div.fixed", {}, whole(column, valueIn(row, column))));
}

/** The server words a constraint's error for the whole row. At a field it can be plainer. */
function wordingAt({ reference }, { errorCode, message }, alone) {
  if (errorCode === "ForeignKey" && reference) return `${reference.relation.target.label} has no such row`;
  if (errorCode === "DuplicateKey") return alone ? "another row has this value" : "another row has the same values in these fields";
  return message || "it is not valid";
}

/** Without a row, the form creates one. edits are those of an earlier form, to put back on top of the row. */
export function createRowForm(endpoint, state, row, edits, { close, written, reload }) {
  const key = row && keyOf(endpoint, row);
  const reachable = (...actions) => actions.map((action) => writeOf(endpoint, action)).find((write) => write && writeTarget(endpoint, state, write, key).path);
  const save = row ? key && reachable("patch", "update", "save") : writeOf(endpoint, "create", "save");
  const remove = key && reachable("delete");
  const fields = (save?.fields ?? []).filter((field) => !field.version && !(row && field.key)).map((field) => {
    const column = columnOf(endpoint, field);
    const parts = { aside: referenceLink(endpoint, row, column), reference: column && referenceFor(column) };
    const input = createField({ sqlType: column?.sqlType, ...field }, row && column && valueIn(row, column), parts);
    if (edits?.has(field.name)) input.edit(edits.get(field.name));
    return Object.assign(input, { column });
  });
  const loaded = endpoint.relations.filter((relation) => relation.default && row?.has(relation.name)).map(({ name }) => ({ name, type: "json" }));
  const inColumnOrder = [...endpoint.columns, ...loaded].map((column) =>
    fields.find((input) => input.column === column)?.element ?? (row && fixedField(endpoint, row, column)));
  const changes = () => new Map(fields.filter((input) => input.changed()).map((input) => [input.field.name, input.held()]));
  const [problem, footer] = [h("div.problem", { role: "alert" }), h("footer.actions")];
  const element = h("form.row-form", { novalidate: true, onsubmit: submit },
    h("div.fields", {}, inColumnOrder, fields.filter((input) => !input.column).map((input) => input.element), row && relatedLinks(endpoint, state, row)), problem, footer);
  let busy = false;

  /** Lets a picker read and set every column of a foreign key. Those that cannot be edited have the row's values. */
  function referenceFor(column) {
    const relation = foreignKeyOf(endpoint, column);
    if (!relation) return undefined;
    const columns = relation.keys.map(({ from }) => columnNamed(endpoint, from));
    const inputFor = (part) => fields.find((input) => input.column === part);
    const stored = (part) => (row && part && valueIn(row, part) != null ? argumentText(part, valueIn(row, part)) : "");
    return {
      relation,
      key: () => columns.map((part) => (inputFor(part) ? inputFor(part).held() ?? "" : stored(part))),
      choose(texts) {
        columns.forEach((part, i) => inputFor(part)?.edit(texts[i]));
        showCaptions();
      },
    };
  }

  function showCaptions() {
    for (const { picker } of fields) if (picker) picker.refresh();
  }

  function showActions() {
    fill(footer,
      remove && button("Delete", () => confirm("Delete this row?", "Delete", () => send(remove, [], "Row deleted.")), "danger"),
      h("span.hint", {}, !row && save.action === "save" && "Replaces any row with the same key."),
      button(fields.length ? "Cancel" : "Close", leave), (fields.length > 0 || !row) && h("button.primary", {}, row ? "Save" : "Create"));
  }

  function confirm(question, verb, proceed) {
    const keep = button("Keep", () => {
      showActions();
      footer.lastChild.focus();
    });
    fill(footer, h("b.hint", { role: "alert" }, question), keep, button(verb, proceed, "danger.primary"));
    keep.focus();
  }

  function leave() {
    if (changes().size) confirm("Discard your changes?", "Discard", close);
    else close();
  }

  /** Puts each error beside its field, and any other above the buttons. */
  function showErrors({ message, code, fields: errors = [] }) {
    const unplaced = errors.filter((error) => {
      const input = fields.find(({ field }) => field.name === error.fieldName) ?? fields.find(({ field }) => sameName(field.name, error.fieldName ?? ""));
      input?.setError(wordingAt(input, error, errors.length === 1));
      return !input;
    });
    const text = errors.length ? unplaced.map((error) => `${error.fieldName}: ${error.message}`).join("; ") : sentence(message);
    fill(problem, text && h("p", {}, text), code === "StaleVersion" && button("Reload, keeping my edits", reload));
    showActions();
    (element.querySelector("[aria-invalid=true]") ?? footer.lastChild).focus();
  }

  async function send(write, values, done) {
    if (busy) return;
    const { path, namesRow } = writeTarget(endpoint, state, write, key);
    const body = new Map([...(row ? identity(endpoint, write, row, namesRow) : []), ...values]);
    element.setAttribute("aria-busy", String((busy = true)));
    try {
      await call(path, { method: write.method, body });
      written(done);
    } catch (error) {
      const isReferenced = write === remove && error.code === "ForeignKey";
      showErrors(isReferenced ? { message: "other rows still refer to this one" } : error);
    } finally {
      element.setAttribute("aria-busy", String((busy = false)));
    }
  }

  function submit(event) {
    event.preventDefault();
    if (row && !changes().size) return close();
    const [values, errors] = [[], []];
    for (const input of fields) {
      input.setError("");
      try {
        // Only a patch leaves alone what it is not sent.
        if ((input.changed() || save.action !== "patch") && input.value() !== undefined) values.push([input.field.name, input.value()]);
      } catch ({ message }) {
        errors.push({ fieldName: input.field.name, message });
      }
    }
    return errors.length ? showErrors({ fields: errors }) : send(save, values, row ? "Row saved." : "Row created.");
  }

  showActions();
  showCaptions();
  return { element, leave, changes };
}
