// What the page works out from the description at /api.
import { fold } from "./dom.js";

/**
 * Returns the endpoints by name. Each gets a label, and each relation the endpoint that it leadsTo.
 * That is also its target, if a row's related rows can be found there.
 */
export function indexEndpoints(description) {
  const byName = new Map(description.endpoints.map((endpoint) => [endpoint.name, endpoint]));
  const byTitle = Map.groupBy(description.endpoints, (endpoint) => endpoint.title);
  for (const endpoint of description.endpoints) {
    const ownsTitle = byTitle.get(endpoint.title).length === 1 || endpoint.name === `Query${endpoint.title}`;
    endpoint.label = (ownsTitle && endpoint.title) || endpoint.name;
    for (const list of ["columns", "keys", "relations", "variables", "arguments", "writes"]) endpoint[list] ??= [];
    for (const column of endpoint.columns) column.operators ??= {};
    for (const relation of endpoint.relations) {
      relation.count = endpoint.counts?.find((count) => count.relation === relation.name);
      relation.leadsTo = byName.get(relation.endpoint);
      relation.target = relation.keys && relation.leadsTo;
    }
  }
  return byName;
}

export function byLabel(endpoints) {
  const collator = new Intl.Collator(undefined, { numeric: true });
  return [...endpoints.values()].sort((a, b) => collator.compare(a.label, b.label));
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
export const isDate = ({ type, sqlType }) => type === "time" && /^date$/i.test(sqlType ?? "");
export const isClock = ({ type, sqlType }) => type === "text" && /^time(\(\d\))?( without time zone)?$/i.test(sqlType ?? "");
export const holdsDocument = ({ type }) => type === "json" || type === "array";

export const canSearch = (endpoint) => Boolean(endpoint.search);
export const canGroup = (endpoint) => Boolean(endpoint.groups);

/** The first of the actions that the caller may use. */
export function writeOf(endpoint, ...actions) {
  return actions.map((action) => endpoint.writes.find((write) => write.action === action)).find(Boolean);
}

/** The relation that a column is the foreign key of. A primary key is not one, even where another table shares it. */
export function referenceOf(endpoint, column) {
  if (endpoint.keys.length === 1 && endpoint.keys[0] === column.name) return undefined;
  return endpoint.relations.find(({ target, many, keys }) => target && !many && keys.length === 1 && keys[0].from === column.name);
}

/** The relations that the grid gives a column each, since no foreign key's cell links to them. */
export function linkedRelations(endpoint) {
  const references = endpoint.columns.map((column) => referenceOf(endpoint, column));
  return endpoint.relations.filter((relation) => relation.target && !references.includes(relation));
}

/** The columns of a relation's target that its keys match. Through a junction table they are undefined. */
export const targetColumns = ({ target, keys }) => keys.map(({ to }) => target.columns.find((column) => column.operators.eq === to));

/** The relations for which the endpoint's own rows hold the key. A struct may well declare one as has-one. */
export function foreignKeys(endpoint) {
  const holdsKey = ({ kind, keys, target }) => kind === "belongsTo" ||
    (kind === "hasOne" && keys.every(({ from, to }) => target.keys.includes(to) && !endpoint.keys.includes(from)));
  return endpoint.relations.filter((relation) => relation.target && holdsKey(relation) && targetColumns(relation).every(Boolean));
}

/** The foreign key that a column is part of. Of several, it is the one with the fewest columns. */
export function foreignKeyOf(endpoint, column) {
  return foreignKeys(endpoint).filter(({ keys }) => keys.some(({ from }) => from === column.name)).sort((a, b) => a.keys.length - b.keys.length)[0];
}

/** The columns that tell a person which row of the endpoint this is. There may be none. */
export function captionColumns(endpoint) {
  const texts = endpoint.columns.filter((column) => column.type === "text");
  const named = (pattern) => texts.find((column) => pattern.test(fold(column.name)));
  const person = [named(/^firstname$/), named(/^lastname$/)];
  const table = fold(endpoint.title.split(".").at(-1));
  const nouns = [table, table.replace(/s$/, ""), table.replace(/es$/, ""), table.replace(/ies$/, "y")];
  const afterTable = (suffix) => texts.find((column) => nouns.some((noun) => fold(column.name) === noun + suffix));
  const choices = [
    [named(/^(full|display)?name$/)], person, [afterTable("name")], [named(/^(title|label|subject|companyname)$/)],
    [afterTable("")], [afterTable("title") ?? afterTable("description")], [named(/^(username|email|code|slug)$/)], [named(/name$/)],
  ];
  return choices.find((columns) => columns.every(Boolean)) ?? [];
}

export function captionOf(endpoint, row) {
  const parts = captionColumns(endpoint).map((column) => valueIn(row, column));
  return parts.filter((part) => typeof part === "string").join(" ");
}
