// What the page works out from the description at /api.
import { fold } from "./dom.js";

/** Returns the endpoints by name. Each gets a label, and each relation the endpoint it leads to. */
export function indexEndpoints(description) {
  const byName = new Map(description.endpoints.map((endpoint) => [endpoint.name, endpoint]));
  const byTitle = Map.groupBy(description.endpoints, (endpoint) => endpoint.title);
  for (const endpoint of description.endpoints) {
    const ownsTitle = byTitle.get(endpoint.title).length === 1 || endpoint.name === `Query${endpoint.title}`;
    endpoint.label = (ownsTitle && endpoint.title) || endpoint.name;
    for (const list of ["columns", "keys", "relations", "variables", "arguments", "writes"]) endpoint[list] ??= [];
    for (const column of endpoint.columns) column.operators ??= {};
    for (const relation of endpoint.relations) relation.target = relation.keys && byName.get(relation.endpoint);
  }
  return byName;
}

export const columnNamed = (endpoint, name) => endpoint.columns.find((column) => column.name === name);

export function shownColumns(endpoint, { fields }) {
  const chosen = endpoint.columns.filter((column) => fields.includes(column.name));
  return chosen.length ? chosen : endpoint.columns;
}

/** A column's value in a row, or undefined if the row lacks it. */
export function valueIn(row, column) {
  return (column.path ?? [column.name]).reduce((held, key) => (held instanceof Map ? held.get(key) : held), row);
}

export const isNumeric = ({ type }) => type === "integer" || type === "float" || type === "decimal";
export const holdsDocument = ({ type }) => type === "json" || type === "array";

/** The first of the actions that the caller may use. */
export function writeOf(endpoint, ...actions) {
  return actions.map((action) => endpoint.writes.find((write) => write.action === action)).find(Boolean);
}

/** The relation that a column is the foreign key of. A primary key is not one, even where another table shares it. */
export function referenceOf(endpoint, column) {
  if (endpoint.keys.length === 1 && endpoint.keys[0] === column.name) return undefined;
  return endpoint.relations.find(({ target, many, keys }) => target && !many && keys.length === 1 && keys[0].from === column.name);
}

/** The columns that tell a person which row of the endpoint this is. There may be none. */
export function captionColumns(endpoint) {
  const texts = endpoint.columns.filter((column) => column.type === "text");
  const named = (pattern) => texts.find((column) => pattern.test(fold(column.name)));
  const person = [named(/^firstname$/), named(/^lastname$/)];
  const own = texts.find((column) => fold(column.name) === `${fold(endpoint.title)}name`);
  const choices = [[named(/^(full|display)?name$/)], person, [own], [named(/^(title|label|subject)$/)], [named(/^(username|email|code|slug)$/)]];
  return choices.find((columns) => columns.every(Boolean)) ?? [];
}

export function captionOf(endpoint, row) {
  const parts = captionColumns(endpoint).map((column) => valueIn(row, column));
  return parts.filter((part) => typeof part === "string").join(" ");
}
