// The links from a row's panel to its related rows, with their numbers.
import { countFields, isCounted, loadCounts } from "./counts.js";
import { count, h } from "./dom.js";
import { relatedHref } from "./links.js";
import { keyOf, rowPath } from "./requests.js";

export function relatedLinks(endpoint, state, row) {
  const links = endpoint.relations.flatMap((relation) => {
    const href = relation.target && relatedHref(endpoint, row, relation);
    return href ? [{ relation, link: h("a.tag", { href }, relation.name) }] : [];
  });
  if (!links.length) return undefined;
  const element = h("nav.field", { "aria-label": "Related" }, h("div.caption", {}, h("span.name", {}, "Related")), h("div.links", {}, links.map(({ link }) => link)));
  const counted = links.map(({ relation }) => relation).filter(isCounted);
  const path = counted.length > 0 && keyOf(endpoint, row) && rowPath(endpoint, state, keyOf(endpoint, row), countFields(counted));
  if (!path) return element;

  function addCounts(countOf) {
    for (const { relation, link } of links) if (countOf(row, relation) !== undefined) link.append(" ", h("b", {}, count(countOf(row, relation))));
  }
  element.ariaBusy = "true";
  loadCounts(endpoint, counted, path).then(addCounts, () => {}).finally(() => (element.ariaBusy = null)); // the links stand without them
  return element;
}
