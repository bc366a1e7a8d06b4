// The numbers of related rows. They load apart from the rows, which a slow count must not hold up.
import { count, fill, h } from "./dom.js";
import { call } from "./http.js";
import { icon } from "./icons.js";
import { stringify } from "./json.js";
import { columnNamed, valueIn } from "./schema.js";

export const isCounted = (relation) => Boolean(relation.count && relation.target);

/** The fields to ask for: each count, and the columns that it depends on. */
export const countFields = (relations) => [...new Set(relations.flatMap((relation) => [...relation.keys.map(({ from }) => from), relation.count.field]))];

function idOf(endpoint, row, relation) {
  return stringify([relation.name, ...relation.keys.map(({ from }) => valueIn(row, columnNamed(endpoint, from)) ?? null)]);
}

/** Returns a function that gives the count for a row and a relation, or undefined. */
export async function loadCounts(endpoint, relations, path, signal) {
  const rows = (await call(path, { signal })).get("results");
  const counts = new Map(rows.flatMap((row) => relations.map((relation) => [idOf(endpoint, row, relation), row.get(relation.count.name)])));
  return (row, relation) => {
    const found = counts.get(idOf(endpoint, row, relation));
    return found ? Number(found) : undefined;
  };
}

/** Shows a count in a link to the rows. Without one, an arrow stands for it. */
export function showCount(link, relation, rows) {
  link.classList.toggle("none", rows === 0);
  link.ariaLabel = rows === undefined ? relation.name : `${count(rows)} ${relation.name}`;
  fill(link, rows === undefined ? icon("next") : h("span", {}, count(rows)));
}
