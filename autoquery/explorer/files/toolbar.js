// The title with its actions, and the bar of filters below it.
import { current, setFilters, update } from "./address.js";
import { firstCharted } from "./chart-data.js";
import { noChart } from "./chart.js";
import { pickColumns } from "./column-picker.js";
import { counted, h, refill } from "./dom.js";
import { editFilter } from "./filter-editor.js";
import { itemsText, meaningOf, subjectsOf } from "./filters.js";
import { icon, iconButton } from "./icons.js";
import { importWrites, openImport } from "./import.js";
import { button } from "./notice.js";
import { isVariable, lacksVariables } from "./requests.js";
import { shownColumns, writeOf } from "./schema.js";
import { isSearch } from "./search-box.js";
import { downloadCSV, showRequest } from "./share.js";
import { menuButton } from "./sidebar.js";
import { oneLine } from "./values.js";

function tool(iconName, label, onclick, attributes) {
  return h("button.tool", { type: "button", "aria-label": label, title: label, onclick, ...attributes }, icon(iconName), h("span.label", {}, label));
}

export function createToolbar(endpoint, { total, refresh }) {
  const opens = { "aria-haspopup": "dialog" };
  const [size, badge] = [h("span.total", { role: "status" }), h("span.badge")];
  const columns = tool("columns", "Columns", () => pickColumns(columns, endpoint), opens);
  const chart = firstCharted(endpoint) && tool("chart", "Chart", () => update(current().chart ? noChart : { chart: firstCharted(endpoint).name }));
  const request = tool("code", "Request", () => showRequest(request, endpoint), opens);
  const csv = tool("download", "CSV", () => downloadCSV(endpoint, total.fresh), { title: "Download all matching rows as CSV" });
  const load = importWrites(endpoint).length > 0 && tool("upload", "Import", () => openImport(endpoint, { refresh }), { ...opens, title: "Import rows from a CSV file" });
  const create = writeOf(endpoint, "create", "save") && tool("plus", "New row", () => update({ row: "new" }), { class: "tool primary" });
  columns.append(badge);
  const element = h("header.toolbar", {}, menuButton(), h("h1.clip", {}, endpoint.label), size,
    h("div.tools", {}, iconButton("refresh", "Refresh", refresh), columns, chart, request, csv, load, create));

  function draw(state) {
    const shown = shownColumns(endpoint, state).length;
    const text = total.value === undefined ? "" : counted(total.value, "row");
    if (size.textContent !== text) size.textContent = text;
    size.setAttribute("aria-busy", String(total.loading));
    badge.textContent = shown < endpoint.columns.length ? `${shown}/${endpoint.columns.length}` : "";
    chart?.setAttribute("aria-pressed", String(Boolean(state.chart)));
    for (const control of [request, csv, load, create].filter(Boolean)) control.disabled = lacksVariables(endpoint, state);
  }
  return { element, draw };
}

export const clearFilters = (endpoint) => setFilters(current().filters.filter((filter) => isVariable(endpoint, filter)));

export function drawFilterBar(element, endpoint, { filters }, error) {
  const chips = filters.map((filter, index) => {
    if (isSearch(endpoint, filter)) return undefined; // it has its own box
    const meaning = meaningOf(endpoint, filter);
    const [name, wording, value] = [meaning.subject.name, meaning.choice.wording, oneLine(itemsText(meaning))];
    const problem = error?.fields?.find(({ fieldName }) => fieldName === filter[0]);
    const edit = h("button", { type: "button", title: problem?.message, "data-id": `filter ${index}`, onclick: () => editFilter(edit, endpoint, { index }) },
      h("span.clip", {}, name), " ", h("span.wording", {}, wording), " ", value && h("b.clip", {}, value));
    const remove = iconButton("close", `Remove the filter ${name} ${wording} ${value}`.trim(), () => setFilters(filters.toSpliced(index, 1)));
    return h(problem ? "span.chip.invalid" : "span.chip", {}, edit, remove);
  });
  const add = subjectsOf(endpoint).length > 0 &&
    h("button.quiet", { type: "button", "data-id": "add", "aria-haspopup": "dialog", onclick: () => editFilter(add, endpoint, {}) }, icon("filter"), "Add filter");
  refill(element, chips, add, filters.length > 1 && button("Clear", () => clearFilters(endpoint), "quiet"),
    endpoint.or && h("span.hint", {}, "Rows need to match only one filter."));
}
