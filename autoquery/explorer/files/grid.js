import { current, href, update } from "./address.js";
import { joinList } from "./arguments.js";
import { fill, h } from "./dom.js";
import { editFilter } from "./filter-editor.js";
import { meaningOf, subjectNamed } from "./filters.js";
import { roveFocus } from "./grid-keys.js";
import { icon, iconButton } from "./icons.js";
import { relatedHref } from "./links.js";
import { keyOf, rowPath } from "./requests.js";
import { captionOf, isNumeric, referenceOf, shownColumns, valueIn } from "./schema.js";
import { brief, oneLine, typeText } from "./values.js";

const mostRelatedLinks = 4;
const placeholderRows = 12;
const digitWidth = 0.65; // in em; a tabular digit can be wider than 1ch

/** Goes from ascending to descending to unsorted. With adding, the other sort keys stay. */
function sortBy(name, adding) {
  const { orderBy } = current();
  const at = orderBy.findIndex((key) => key === name || key === `-${name}`);
  const next = at < 0 ? [name] : orderBy[at] === name ? [`-${name}`] : [];
  update({ orderBy: !adding ? next : at < 0 ? [...orderBy, ...next] : orderBy.toSpliced(at, 1, ...next), skip: 0 });
}

function heading(endpoint, state, { column, numeric }, filtered) {
  const { name } = column;
  const rank = state.orderBy.findIndex((key) => key === name || key === `-${name}`);
  const direction = rank >= 0 && (state.orderBy[rank] === name ? "ascending" : "descending");
  const isKey = endpoint.keys.includes(name);
  const title = `${name}: ${column.sqlType || typeText(column)}${isKey ? ", primary key" : ""}`;
  const label = [isKey && h("span.faint", {}, icon("key")), h("span.clip", {}, name),
    direction && h("span.direction", {}, icon(direction === "ascending" ? "up" : "down"), state.orderBy.length > 1 && String(rank + 1))];
  const sort = column.sortable
    ? h("button.name", { type: "button", title: `${title}\nClick to sort; hold Shift to add a sort key`, tabindex: -1, onclick: (event) => sortBy(name, event.shiftKey) }, label)
    : h("span.name", { title, tabindex: -1 }, label);
  const subject = subjectNamed(endpoint, name);
  const filter = subject && iconButton("filter", `Filter by ${name}`, () => editFilter(filter, endpoint, { subject }),
    { tabindex: -1, "aria-haspopup": "dialog", "data-active": filtered.has(subject) });
  return h(numeric ? "th.numeric" : "th", { scope: "col", "aria-sort": direction, "data-column": name }, h("div", {}, sort, filter));
}

function cell(endpoint, row, { column, reference, numeric, idWidth }) {
  const value = valueIn(row, column);
  const link = reference && relatedHref(endpoint, row, reference);
  if (!link) {
    const title = typeof value === "string" && value.length > 32 && value.slice(0, 1000);
    return h(numeric ? "td.numeric" : "td", { tabindex: -1, title }, brief(column, value));
  }
  const caption = oneLine(captionOf(reference.target, row.get(reference.name)));
  const id = h("span.id", {}, brief(column, value));
  if (idWidth) id.style.minWidth = `${idWidth * digitWidth}em`;
  return h("td", {}, h("a.reference", { href: link, tabindex: -1, title: `${reference.target.label} ${caption}`.trim() },
    id, caption && caption !== value && [" ", h("span", {}, caption)]));
}

function relatedCell(endpoint, row, relations, opened) {
  const links = relations.slice(0, mostRelatedLinks).map((relation) => {
    const link = relatedHref(endpoint, row, relation);
    return link && h("a", { href: link, tabindex: -1 }, relation.name);
  });
  const more = relations.length - mostRelatedLinks;
  return h("td.related", {}, links, more > 0 && h("a", { href: opened, tabindex: -1 }, `${more} more`));
}

function body(endpoint, state, rows, layout, relations) {
  return rows.map((row, i) => {
    const key = keyOf(endpoint, row);
    const opened = href({ ...state, row: key && rowPath(endpoint, state, key) ? `key:${joinList(key)}` : `at:${i}` });
    const label = `Open row ${key?.join(", ") ?? state.skip + i + 1}`;
    return h("tr", {},
      h("td.opener", {}, h("a", { href: opened, tabindex: -1, "aria-label": label, title: label }, icon("open"))),
      layout.map((place) => cell(endpoint, row, place)), relatedCell(endpoint, row, relations, opened));
  });
}

function placeholders(layout) {
  return Array.from({ length: placeholderRows }, () =>
    h("tr.placeholder", { "aria-hidden": "true" }, h("td.opener"), layout.map(() => h("td", {}, h("span"))), h("td.related")));
}

function openRow({ target }) {
  if (!target.closest("a")) target.closest("tr")?.querySelector(".opener a")?.click();
}

export function createGrid(endpoint) {
  const head = h("thead");
  const rowsElement = h("tbody", {
    onclick: (event) => getSelection().isCollapsed && openRow(event),
    onkeydown(event) {
      if (event.key !== "Enter" || event.target.closest("a")) return;
      event.preventDefault();
      openRow(event);
    },
  });
  const element = h("table.grid", { role: "grid", "aria-label": endpoint.label }, head, rowsElement);
  const keepingFocus = roveFocus(element);

  /** Without rows, it draws placeholders for them. */
  function draw(state, rows) {
    const layout = shownColumns(endpoint, state).map((column) => {
      const reference = referenceOf(endpoint, column);
      // Keys of one width line up the captions that follow them.
      const idWidth = reference && isNumeric(column) && Math.max(0, ...(rows ?? []).map((row) => String(valueIn(row, column) ?? "").length));
      return { column, reference, idWidth, numeric: isNumeric(column) && !reference };
    });
    const references = endpoint.columns.map((column) => referenceOf(endpoint, column));
    const relations = endpoint.relations.filter((relation) => relation.target && !references.includes(relation));
    const filtered = new Set(state.filters.map((filter) => meaningOf(endpoint, filter).subject));
    keepingFocus(() => {
      fill(head, h("tr", {}, h("th.opener", { scope: "col", "aria-label": "Open" }), layout.map((place) => heading(endpoint, state, place, filtered)),
        h("th.related", { scope: "col", "aria-label": "Related" }, relations.length > 0 && "related")));
      fill(rowsElement, rows ? body(endpoint, state, rows, layout, relations) : placeholders(layout));
    });
  }
  return { element, draw };
}
