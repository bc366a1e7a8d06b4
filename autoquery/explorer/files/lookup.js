// Finding the rows that a foreign key can lead to, and their captions.
import { joinList } from "./arguments.js";
import { matching } from "./filters.js";
import { call } from "./http.js";
import { queryPath } from "./requests.js";
import { canSearch, captionColumns, captionOf, isNumeric, targetColumns, valueIn } from "./schema.js";
import { argumentText } from "./values.js";

const mostMatches = 20;

/** @typedef {{key: string[], caption: string}} Match a row, by the text of each column that the foreign key matches */

async function load(relation, filters, more, signal) {
  const { target } = relation;
  const keys = targetColumns(relation);
  const fields = joinList([...new Set([...keys, ...captionColumns(target)])].map((column) => column.name));
  const body = await call(queryPath(target, filters, [["fields", fields], ...more]), { signal });
  const rows = body.get("results").filter((row) => keys.every((column) => valueIn(row, column) != null));
  const matches = rows.map((row) => ({ key: keys.map((column) => argumentText(column, valueIn(row, column))), caption: captionOf(target, row) }));
  return { matches, more: body.has("next") };
}

/** @returns {Promise<Match|undefined>} the row with that key */
export async function findByKey(relation, key, signal) {
  const filters = targetColumns(relation).map((column, i) => key[i] && matching(column, key[i]));
  return filters.every(Boolean) ? (await load(relation, filters, [["take", "1"]], signal)).matches[0] : undefined;
}

/** Returns the captions of the rows that a foreign key's values name, by the value's text. */
export async function loadCaptions(relation, values, signal) {
  const [key] = targetColumns(relation);
  if (!key?.operators.in || !captionColumns(relation.target).length || !values.length) return undefined;
  const { matches } = await load(relation, [[key.operators.in, joinList(values)]], [], signal);
  return new Map(matches.map((match) => [match.key[0], match.caption]));
}

/** The filters for the rows whose caption has each word, or undefined if the endpoint has none. */
function captionFilters(target, text) {
  const words = text.split(/\s+/).filter(Boolean);
  const captions = captionColumns(target);
  if (!words.length) return [];
  const contains = captions.map((column) => column.operators.contains).filter(Boolean);
  if (!contains.length) return canSearch(target) ? [["search", text]] : undefined;
  // Of a first and a last name, either may have the word.
  return words.flatMap((word, i) => contains.map((name) => [contains.length > 1 ? `or${i ? i + 1 : ""}.${name}` : name, word]));
}

/** Finds rows by their caption. A row whose very key was typed comes first. */
export async function findByText(relation, text, signal) {
  const keys = targetColumns(relation);
  const filters = captionFilters(relation.target, text);
  const order = captionColumns(relation.target).filter((column) => column.sortable).map((column) => column.name);
  const paging = [["take", String(mostMatches)], ...(order.length ? [["orderBy", joinList(order)]] : [])];
  const mayBeKey = keys.length === 1 && (!isNumeric(keys[0]) || /^-?[\d.]+$/.test(text));
  const [exact, found] = await Promise.all([
    mayBeKey ? findByKey(relation, [text], signal).catch(() => undefined) : undefined, // the text may not suit the key's type
    filters ? load(relation, filters, paging, signal) : { matches: [], more: false },
  ]);
  if (!exact) return found;
  return { ...found, matches: [exact, ...found.matches.filter((match) => match.key[0] !== exact.key[0])] };
}
