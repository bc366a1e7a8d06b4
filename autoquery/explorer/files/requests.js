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
export const lacksVariables = (endpoint, state) => variableValues(endpoint, state.filters).includes("");

/** Fills in a route's variables, unless a browser or the router would read one of the values as something else. */
function filled(route, values) {
  if (!route || values.some((value) => /^\.*$|\.(json|jsonl|csv)$/i.test(value))) return undefined;
  const rest = [...values];
  return route.replace(/\{[^}]*\}/g, () => escape(rest.shift()));
}

export function queryPath(endpoint, filters, more = []) {
  const route = filled(endpoint.route, variableValues(endpoint, filters));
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

export const summaryPath = (endpoint, state, include) => queryPath(endpoint, state.filters, [["take", "0"], ["include", include]]);

/** The text of each of a row's keys, or undefined if they cannot name it. */
export function keyOf(endpoint, row) {
  const columns = endpoint.keys.map((name) => columnNamed(endpoint, name));
  if (!columns.length || columns.some((column) => !column || valueIn(row, column) == null)) return undefined;
  return columns.map((column) => argumentText(column, valueIn(row, column)));
}

const itemPath = (endpoint, state, key) => filled(endpoint.itemRoute, [...variableValues(endpoint, state.filters), ...key]);

/** The query for one row, or undefined if the endpoint has none for that key. */
export function rowPath(endpoint, state, key) {
  if (key.length !== endpoint.keys.length) return undefined;
  const item = itemPath(endpoint, state, key);
  if (item || (endpoint.or && key.length > 1)) return item;
  const filters = endpoint.keys.map((name, i) => columnNamed(endpoint, name) && matching(columnNamed(endpoint, name), key[i]));
  return filters.every(Boolean) ? queryPath(endpoint, [...state.filters.filter((filter) => isVariable(endpoint, filter)), ...filters]) : undefined;
}

/** Where a write goes, and whether that path names the row. If not, the body has to. */
export function writeTarget(endpoint, state, write, key) {
  const item = key && write.routes.includes(endpoint.itemRoute) && itemPath(endpoint, state, key);
  const route = write.routes.includes(endpoint.route) && filled(endpoint.route, variableValues(endpoint, state.filters));
  return { path: item || route || `/api/${escape(write.name)}`, namesRow: Boolean(item) };
}
