import { current, href, update } from "./address.js";
import { joinList } from "./arguments.js";
import { isCounted, showCount } from "./counts.js";
import { fill, h } from "./dom.js";
import { editFilter } from "./filter-editor.js";
import { meaningOf, subjectNamed } from "./filters.js";
import { roveFocus } from "./grid-keys.js";
import { icon, iconButton } from "./icons.js";
import { relatedHref } from "./links.js";
import { keyOf, rowPath } from "./requests.js";
import { captionOf, isNumeric, linkedRelations, referenceOf, shownColumns, valueIn } from "./schema.js";
import { brief, oneLine, typeText } from "./values.js";

const mostRelations = 6; // the others are in the row's panel
const placeholderRows = 12;
const digitWidth = 0.65; // in em; a tabular digit can be wider than 1ch

export const gridRelations = (endpoint) => linkedRelations(endpoint).slice(0, mostRelations);

/** Goes from ascending to descending to unsorted. With adding, the other sort keys stay. */
function sortBy(name, adding) {
  const { orderBy } = current();
  const at = orderBy.findIndex((key) => key === name || key === `-${name}`);
  const next = at < 0 ? [name] : orderBy[at] === name ? [`-${name}`] : [];
  update({ orderBy: !adding ? next : at < 0 ? [...orderBy, ...next] : orderBy.toSpliced(at, 1, ...next), skip: 0 });
}

/** A heading's name, which sorts by key if there is one. */
function sorter(state, key, title, label) {
  const rank = state.orderBy.findIndex((other) => other === key || other === `-${key}`);
  const direction = rank >= 0 && (state.orderBy[rank] === key ? "ascending" : "descending");
  const arrow = direction && h("span.direction", {}, icon(direction === "ascending" ? "up" : "down"), state.orderBy.length > 1 && String(rank + 1));
  const sort = key
    ? h("button.name", { type: "button", title: `${title}\nClick to sort; hold Shift to add a sort key`, tabindex: -1, onclick: (event) => sortBy(key, event.shiftKey) }, label, arrow)
    : h("span.name", { title, tabindex: -1 }, label);
  return { sort, direction };
}

function relationHeading(state, relation) {
  const title = isCounted(relation) ? `The number of related rows of ${relation.target.label}` : `The related rows of ${relation.target.label}`;
  const { sort, direction } = sorter(state, relation.count?.sortable && relation.count.field, title, h("span.clip", {}, relation.name));
  return h("th.related.numeric", { scope: "col", "aria-sort": direction, "data-relation": relation.name }, h("div", {}, sort));
}

function heading(endpoint, state, { column, numeric }, filtered) {
  const { name } = column;
  const isKey = endpoint.keys.includes(name);
  const title = `${name}: ${column.sqlType || typeText(column)}${isKey ? ", primary key" : ""}`;
  const { sort, direction } = sorter(state, column.sortable && name, title, [isKey && h("span.faint", {}, icon("key")), h("span.clip", {}, name)]);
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

/** links gets each link, so that its count can follow. */
function relatedCell(endpoint, row, relation, links) {
  const address = relatedHref(endpoint, row, relation);
  if (!address) return h("td.related", { tabindex: -1 });
  const link = h("a.count", { href: address, tabindex: -1 });
  links.push({ link, row, relation });
  return h("td.related", {}, link);
}

function body(endpoint, state, rows, layout, links) {
  const relations = gridRelations(endpoint);
  const more = linkedRelations(endpoint).length - relations.length;
  return rows.map((row, i) => {
    const key = keyOf(endpoint, row);
    const opened = href({ ...state, row: key && rowPath(endpoint, state, key) ? `key:${joinList(key)}` : `at:${i}` });
    const label = `Open row ${key?.join(", ") ?? state.skip + i + 1}`;
    return h("tr", {},
      h("td.opener", {}, h("a", { href: opened, tabindex: -1, "aria-label": label, title: label }, icon("open"))),
      layout.map((place) => cell(endpoint, row, place)), relations.map((relation) => relatedCell(endpoint, row, relation, links)),
      h("td.related.spare", {}, more > 0 && h("a", { href: opened, tabindex: -1 }, `${more} more`)));
  });
}

function placeholders(columns) {
  return Array.from({ length: placeholderRows }, () =>
    h("tr.placeholder", { "aria-hidden": "true" }, h("td.opener"), columns.map(() => h("td", {}, h("span"))), h("td.related.spare")));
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
  let links = [];

  /** Without rows, it draws placeholders for them. */
  function draw(state, rows) {
    const layout = shownColumns(endpoint, state).map((column) => {
      const reference = referenceOf(endpoint, column);
      // Keys of one width line up the captions that follow them.
      const idWidth = reference && isNumeric(column) && Math.max(0, ...(rows ?? []).map((row) => String(valueIn(row, column) ?? "").length));
      return { column, reference, idWidth, numeric: isNumeric(column) && !reference };
    });
    const relations = gridRelations(endpoint);
    links = [];
    const filtered = new Set(state.filters.map((filter) => meaningOf(endpoint, filter).subject));
    keepingFocus(() => {
      fill(head, h("tr", {}, h("th.opener", { scope: "col", "aria-label": "Open" }), layout.map((place) => heading(endpoint, state, place, filtered)),
        relations.map((relation) => relationHeading(state, relation)), h("th.related.spare", { scope: "col", "aria-label": "More" })));
      fill(rowsElement, rows ? body(endpoint, state, rows, layout, links) : placeholders([...layout, ...relations]));
    });
  }

  function drawCounts(countOf) {
    for (const { link, row, relation } of links) showCount(link, relation, countOf?.(row, relation));
  }
  return { element, draw, drawCounts };
}
