// The requests that a state means. Paths are relative to the API's root.
import { escape, joinList, queryString } from "./arguments.js";
import { matching } from "./filters.js";
import { captionColumns, columnNamed, referenceOf, shownColumns, valueIn } from "./schema.js";
import { argumentText } from "./values.js";

const defaultTake = 50;
const mostCaptions = 8; // each costs the server a statement

export const pageSize = (endpoint, state) => Math.min(state.take || defaultTake, endpoint.limits.take);

export const isVariable = (endpoint, [name]) => endpoint.variables.some((variable) => variable.name === name);
const variableValues = (endpoint, filters) => endpoint.variables.map(({ name }) => filters.find(([key]) => key === name)?.[1] ?? "");

// A browser drops a segment of a path that is one or two dots, however it is escaped.
const fitsPath = (value) => !/^\.{0,2}$/.test(value);

/** The first variable that has no value, or one that only a named route could take where there is none. */
export function missingVariable(endpoint, state) {
  const values = variableValues(endpoint, state.filters);
  return endpoint.variables.find((_, i) => values[i] === "" || (endpoint.routeOnly && !fitsPath(values[i])));
}

export const lacksVariables = (endpoint, state) => Boolean(missingVariable(endpoint, state));

/** Fills in a route's variables, unless one of the values does not fit a path. */
function filled(route, values) {
  if (!route || !values.every(fitsPath)) return undefined;
  const rest = [...values];
  return route.replace(/\{[^}]*\}/g, () => escape(rest.shift()));
}

/** Like filled, for a read. The router takes a last value's .csv for the format, unless another extension follows it. */
function filledForRead(route, values, format = "json") {
  const path = filled(route, values);
  const looksLikeFormat = path && /\}\/?$/.test(route) && /\.(json|jsonl|csv)$/i.test(values.at(-1));
  return looksLikeFormat ? path.replace(/\/?$/, `.${format}$&`) : path;
}

export function queryPath(endpoint, filters, more = []) {
  const route = filledForRead(endpoint.route, variableValues(endpoint, filters), new Map(more).get("format"));
  const pairs = route ? filters.filter((filter) => !isVariable(endpoint, filter)) : filters;
  return (route ?? `/api/${escape(endpoint.name)}`) + queryString([...pairs, ...more]);
}

const listArgument = (name, items) => (items.length ? [[name, joinList(items)]] : []);
const paging = (endpoint, state) => [...(state.skip ? [["skip", String(state.skip)]] : []), ["take", String(pageSize(endpoint, state))]];

function pickedFields(endpoint, state) {
  const shown = shownColumns(endpoint, state);
  return shown.length < endpoint.columns.length ? shown.map((column) => column.name) : [];
}

function rowsPath(endpoint, state, fields, more) {
  return queryPath(endpoint, state.filters, [...listArgument("orderBy", state.orderBy), ...listArgument("fields", fields), ...more]);
}

/** The request for just what the grid shows, for people to copy. */
export function publicPath(endpoint, state) {
  return rowsPath(endpoint, state, pickedFields(endpoint, state), [...paging(endpoint, state), ["include", "total"]]);
}

export const csvPath = (endpoint, state) => rowsPath(endpoint, state, pickedFields(endpoint, state), [["format", "csv"]]);

/** The grid's own request. It also reads the keys that links need, and captions for foreign keys. */
export function gridPath(endpoint, state, { captions }) {
  const picked = endpoint.keys.length ? pickedFields(endpoint, state) : []; // without a key, a row cannot be read again
  const joinKeys = endpoint.relations.flatMap((relation) => relation.keys ?? []).map((key) => key.from);
  const own = picked.length ? [...new Set([...picked, ...endpoint.keys, ...joinKeys])].filter((name) => columnNamed(endpoint, name)) : [];
  const references = captions ? shownColumns(endpoint, state).map((column) => referenceOf(endpoint, column)).filter(Boolean) : [];
  const related = references.slice(0, mostCaptions).flatMap(({ name, target }) => captionColumns(target).map((column) => `${name}.${column.name}`));
  return rowsPath(endpoint, state, related.length && !own.length ? ["*", ...related] : [...own, ...related], paging(endpoint, state));
}

/** The request for other fields of the grid's rows. */
export const samePagePath = (endpoint, state, fields) => rowsPath(endpoint, state, fields, paging(endpoint, state));

export const summaryPath = (endpoint, state, include) => queryPath(endpoint, state.filters, [["take", "0"], ["include", include]]);

/** The text of each of a row's keys, or undefined if they cannot name it. */
export function keyOf(endpoint, row) {
  const columns = endpoint.keys.map((name) => columnNamed(endpoint, name));
  if (!columns.length || columns.some((column) => !column || valueIn(row, column) == null)) return undefined;
  return columns.map((column) => argumentText(column, valueIn(row, column)));
}

/** The query for one row, or undefined if the endpoint has none for that key. */
export function rowPath(endpoint, state, key, fields = []) {
  if (key.length !== endpoint.keys.length) return undefined;
  const item = filledForRead(endpoint.itemRoute, [...variableValues(endpoint, state.filters), ...key]);
  if (item) return item + queryString(listArgument("fields", fields));
  if (endpoint.or && key.length > 1) return undefined;
  const filters = endpoint.keys.map((name, i) => columnNamed(endpoint, name) && matching(columnNamed(endpoint, name), key[i]));
  return filters.every(Boolean) ? queryPath(endpoint, [...state.filters.filter((filter) => isVariable(endpoint, filter)), ...filters], listArgument("fields", fields)) : undefined;
}

/** Where a write goes, and whether that path names the row. If not, the body has to. There may be no path. */
export function writeTarget(endpoint, state, write, key) {
  const values = variableValues(endpoint, state.filters);
  const item = key && write.routes.includes(endpoint.itemRoute) && filled(endpoint.itemRoute, [...values, ...key]);
  const route = write.routes.includes(endpoint.route) && filled(endpoint.route, values);
  const named = !endpoint.routeOnly && `/api/${escape(write.name)}${queryString(state.filters.filter((filter) => isVariable(endpoint, filter)))}`;
  return { path: item || route || named, namesRow: Boolean(item) };
}
