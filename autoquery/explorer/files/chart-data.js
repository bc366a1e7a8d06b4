// What a chart counts or sums, under the current filters.
import { joinList } from "./arguments.js";
import { matching } from "./filters.js";
import { call } from "./http.js";
import { parse } from "./json.js";
import { loadCaptions } from "./lookup.js";
import { periodLabel, periodsFor, shifted, startOf, startText } from "./periods.js";
import { queryPath, summaryPath } from "./requests.js";
import { canGroup, columnNamed, foreignKeyOf, isNumeric, referenceOf } from "./schema.js";
import { argumentText } from "./values.js";

const mostBars = 15;
const mostPoints = 500;

export const chartable = (endpoint) => endpoint.columns.filter((column) => column.type !== "json" && (column.sortable || Object.keys(column.operators).length));

const isIdentifier = (endpoint, column) => endpoint.keys.includes(column.name) || foreignKeyOf(endpoint, column);
export const summable = (endpoint) => (canGroup(endpoint) ? chartable(endpoint).filter((column) => isNumeric(column) && column.sortable && !isIdentifier(endpoint, column)) : []);

/** The column likeliest to have values that repeat. */
export function firstCharted(endpoint) {
  const columns = chartable(endpoint);
  const plain = columns.filter((column) => !endpoint.keys.includes(column.name));
  return columns.find((column) => column.enum || column.type === "boolean") ?? columns.find((column) => referenceOf(endpoint, column)) ?? plain[0] ?? columns[0];
}

/** Periods and lines go in the order of their values. Other charts have the largest amounts first. */
const isSeries = (state) => Boolean(state.per) || state.as === "line";
const isGrouped = (state) => isSeries(state) || Boolean(state.sum);

export function chartPath(endpoint, state) {
  if (!isGrouped(state)) return summaryPath(endpoint, state, `TOP(${state.chart},${mostBars}) as top`); // which needs no groupBy
  // PostgreSQL puts the sums that are NULL first, where they would crowd out the largest.
  const skipsNulls = state.sum && !endpoint.or && columnNamed(endpoint, state.sum)?.operators.isNotNull;
  const ties = columnNamed(endpoint, state.chart)?.sortable ? ["chartValue"] : [];
  return queryPath(endpoint, state.filters, [
    ["groupBy", `${state.per ? `${state.per.toUpperCase()}(${state.chart})` : state.chart} chartValue`],
    ["aggregate", `${state.sum ? `SUM(${state.sum})` : "COUNT"} chartAmount`],
    ...(skipsNulls ? [["chartAmountIsNotNull", "true"]] : []),
    ["orderBy", joinList(isSeries(state) ? ["-chartValue"] : ["-chartAmount", ...ties])],
    ["take", String(isSeries(state) ? mostPoints : mostBars)],
  ]);
}

/**
 * @typedef {object} Group
 * @property {*} value
 * @property {object} amount its count or sum, with every digit
 * @property {string} [caption] what to call it, if not by its value
 * @property {[string, string][]} [filters] those that select its rows
 * @property {number} [start] of its period
 */

function periodGroup(column, period, { value, amount }) {
  const start = startOf(value);
  if (Number.isNaN(start)) return valueGroup(column, { value, amount });
  const { gte, lt } = column.operators;
  const end = shifted(start, period, 1);
  const isLast = new Date(end).getUTCFullYear() > 9999;
  const filters = gte && lt && [[gte, startText(start)], ...(isLast ? [] : [[lt, startText(end)]])];
  return { value, amount, start, filters, caption: periodLabel(start, period) };
}

function valueGroup(column, { value, amount }, captions) {
  const filter = column.type !== "array" && matching(column, value);
  return { value, amount, filters: filter && [filter], caption: value !== null && captions?.get(argumentText(column, value)) };
}

/** Returns the groups, and whether there are more than those. */
export async function loadGroups(endpoint, state, signal) {
  const column = chartable(endpoint).find(({ name }) => name === state.chart);
  if (!column) throw new Error(`there is no column "${state.chart}" to chart`);
  if (state.per && !periodsFor(column).includes(state.per)) throw new Error(`${column.name} has no period "${state.per}"`);
  const body = await call(chartPath(endpoint, state), { signal });
  const entries = isGrouped(state)
    ? body.get("results").map((row) => ({ value: row.get("chartValue"), amount: row.get("chartAmount") })).filter(({ amount }) => amount !== null)
    : parse(body.get("meta").get("top")).map((entry) => ({ value: entry.get("value"), amount: entry.get("count") }));
  if (isSeries(state)) entries.reverse().sort((a, b) => Number(a.value === null) - Number(b.value === null));
  const texts = entries.filter(({ value }) => value !== null).map(({ value }) => argumentText(column, value));
  const reference = !state.per && referenceOf(endpoint, column);
  const captions = reference ? await loadCaptions(reference, texts, signal).catch(() => undefined) : undefined; // the bars stand without them
  const groups = entries.map((entry) => (state.per ? periodGroup(column, state.per, entry) : valueGroup(column, entry, captions)));
  return { column, groups, period: state.per, summed: Boolean(state.sum), series: isSeries(state), more: isGrouped(state) && body.has("next") };
}
