// All state lives in the address: #/QueryTrack;chart=genreId?nameContains=love&orderBy=-bytes
// After the ? come the API's own arguments. The page's stand before it, so that no column's name can clash with one.
import { escape, joinList, joinPairs, queryString, splitList } from "./arguments.js";

/**
 * @typedef {object} State
 * @property {string} endpoint
 * @property {[string, string][]} filters arguments for the API, route variables among them
 * @property {string[]} orderBy
 * @property {string[]} fields the columns to show; none means all
 * @property {number} skip
 * @property {number} take 0 for the default
 * @property {?string} chart the charted column
 * @property {?string} per the period that the chart groups its times by
 * @property {?string} sum the column that the chart adds up, if it does not count
 * @property {?string} as "line", if the chart has no bars
 * @property {?string} row the open row: "new", "key:" and a list, or "at:" and its place in the page
 */
const blank = { endpoint: "", filters: [], orderBy: [], fields: [], skip: 0, take: 0 };
const ownOptions = ["chart", "per", "sum", "as", "row"];

/** @returns {State} */
export function current() {
  const [, name, own, query] = /^#?\/?([^;?]*)([^?]*)(.*)$/s.exec(location.hash);
  const options = new URLSearchParams(own.replaceAll(";", "&"));
  const state = { ...blank, filters: [], ...Object.fromEntries(ownOptions.map((key) => [key, options.get(key)])) };
  state.endpoint = new URLSearchParams(`name=${name}`).get("name"); // unlike decodeURIComponent, it never throws
  for (const [key, value] of new URLSearchParams(query)) {
    if (key === "orderBy" || key === "fields") state[key] = splitList(value);
    else if (key === "skip" || key === "take") state[key] = /^\d{1,15}$/.test(value) ? Number(value) : 0;
    else state.filters.push([key, value]);
  }
  return state;
}

/** @param {Partial<State>} wanted */
export function href(wanted) {
  const state = { ...blank, ...wanted };
  const own = ownOptions.filter((key) => state[key] != null).map((key) => [key, state[key]]);
  const reserved = [
    ...["orderBy", "fields"].filter((key) => state[key].length).map((key) => [key, joinList(state[key])]),
    ...["skip", "take"].filter((key) => state[key]).map((key) => [key, String(state[key])]),
  ];
  const options = own.length ? `;${joinPairs(own, ";").replaceAll("%3A", ":")}` : "";
  return `#/${escape(state.endpoint)}${options}${queryString([...state.filters, ...reserved])}`;
}

let draw;

/** Calls listener now, and whenever the address changes. */
export function follow(listener) {
  if (!draw) addEventListener("hashchange", () => draw());
  draw = listener;
  draw();
}

/** Changes part of the state. That is a step for Back to undo, unless it replaces the last. */
export function update(changes, { replace = false } = {}) {
  const next = href({ ...current(), ...changes });
  if (next === location.hash) return;
  history[replace ? "replaceState" : "pushState"](null, "", next);
  draw();
}

export const setFilters = (filters) => update({ filters, skip: 0 });
