// A bar chart of a column's most frequent values, under the current filters.
import { href, update } from "./address.js";
import { joinList } from "./arguments.js";
import { count, fill, h, refill, select } from "./dom.js";
import { matching } from "./filters.js";
import { call } from "./http.js";
import { iconButton } from "./icons.js";
import { parse } from "./json.js";
import { failureNotice, notice } from "./notice.js";
import { queryPath, summaryPath } from "./requests.js";
import { captionColumns, captionOf, referenceOf, valueIn } from "./schema.js";
import { argumentText, brief, oneLine } from "./values.js";

const mostBars = 15;

const chartable = (endpoint) => endpoint.columns.filter((column) => column.type !== "json" && (column.sortable || Object.keys(column.operators).length));

/** The column likeliest to have values that repeat. */
export function firstCharted(endpoint) {
  const columns = chartable(endpoint);
  const plain = columns.filter((column) => !endpoint.keys.includes(column.name));
  return columns.find((column) => column.enum || column.type === "boolean") ?? columns.find((column) => referenceOf(endpoint, column)) ?? plain[0] ?? columns[0];
}

export const chartPath = (endpoint, state) => summaryPath(endpoint, state, `TOP(${state.chart},${mostBars}) as top`);

/** Returns the captions of the rows that a foreign key's values name, by the value's text. */
async function loadCaptions({ target, keys }, values, signal) {
  const key = target.columns.find((column) => column.operators.eq === keys[0].to);
  const captions = captionColumns(target);
  if (!key?.operators.in || !captions.length || !values.length) return undefined;
  const fields = joinList([key, ...captions].map((column) => column.name));
  const body = await call(queryPath(target, [[key.operators.in, joinList(values)]], [["fields", fields]]), { signal });
  return new Map(body.get("results").map((row) => [argumentText(key, valueIn(row, key)), captionOf(target, row)]));
}

export async function loadBars(endpoint, state, signal) {
  const column = chartable(endpoint).find(({ name }) => name === state.chart);
  if (!column) throw new Error(`there is no column "${state.chart}" to chart`);
  const body = await call(chartPath(endpoint, state), { signal });
  const bars = parse(body.get("meta").get("top")).map((entry) => ({ value: entry.get("value"), rows: Number(entry.get("count")) }));
  const texts = bars.filter(({ value }) => value !== null).map(({ value }) => argumentText(column, value));
  const reference = referenceOf(endpoint, column);
  const captions = reference && (await loadCaptions(reference, texts, signal).catch(() => undefined)); // the bars stand without them
  return { column, bars: bars.map((bar) => ({ ...bar, caption: bar.value !== null && captions?.get(argumentText(column, bar.value)) })) };
}

function share(rows, total) {
  const percent = (100 * rows) / total;
  return percent < 0.1 ? "<0.1%" : `${percent.toFixed(rows === total ? 0 : 1)}%`;
}

function bar(state, column, { value, rows, caption }, longest, total) {
  const filter = column.type !== "array" && matching(column, value);
  const others = filter && state.filters.filter(([name]) => name !== filter[0]);
  const length = h("span.length");
  length.style.width = `${(100 * rows) / longest}%`;
  return h("li", {}, h("a.bar", { href: filter && href({ ...state, filters: [...others, filter], skip: 0 }), "data-id": filter?.[1] },
    h("span.clip", {}, caption ? oneLine(caption) : brief(column, value)), " ",
    h("b", {}, count(rows)), " ", h("span.faint", {}, total > 0 && share(rows, total)), h("span.track", {}, length)));
}

export function createChart(endpoint) {
  const picker = select({ "aria-label": "Column to chart", onchange: () => update({ chart: picker.value }) }, chartable(endpoint).map(({ name }) => [name, name]));
  const content = h("div.bars");
  const element = h("aside.chart", { "aria-label": "Most frequent values", hidden: true },
    h("header", {}, h("h2", {}, "Most frequent"), picker, iconButton("close", "Close the chart", () => update({ chart: null }))), content);

  function draw(state, { value, error, loading }, total) {
    element.hidden = !state.chart;
    element.setAttribute("aria-busy", String(loading));
    if (!state.chart) return fill(content);
    picker.value = state.chart;
    if (error) return fill(content, failureNotice("No chart", error));
    if (!value) return fill(content, h("p.notice.starting", {}, "Counting…"));
    if (!value.bars.length) return fill(content, notice("chart", "Nothing to count"));
    const known = loading ? undefined : total;
    const rest = known - value.bars.reduce((sum, { rows }) => sum + rows, 0);
    return refill(content, h("ol", {}, value.bars.map((entry) => bar(state, value.column, entry, value.bars[0].rows, known))),
      rest > 0 && h("p.bar.rest", {}, h("span", {}, "All other values"), " ", h("b", {}, count(rest)), " ", h("span", {}, share(rest, known))));
  }
  return { element, draw };
}
