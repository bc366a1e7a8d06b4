// Links along relations.
import { href } from "./address.js";
import { matching } from "./filters.js";
import { columnNamed, valueIn } from "./schema.js";
import { argumentText } from "./values.js";

/** The address of a row's related rows, or undefined if a NULL means that it has none. */
export function relatedHref(endpoint, row, { keys, target }) {
  const filters = keys.map(({ from, to }) => {
    const [source, there] = [columnNamed(endpoint, from), target.columns.find((column) => column.operators.eq === to)];
    const value = source && valueIn(row, source);
    if (value == null) return undefined;
    return there ? matching(there, value) : value !== "" && [to, argumentText(source, value)];
  });
  return filters.every(Boolean) ? href({ endpoint: target.name, filters }) : undefined;
}
