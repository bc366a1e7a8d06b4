// The start page: the caller's tables, their sizes, and how they relate.
import { href } from "./address.js";
import { createDiagram } from "./diagram.js";
import { counted, fold, h } from "./dom.js";
import { call } from "./http.js";
import { icon } from "./icons.js";
import { summaryPath } from "./requests.js";
import { byLabel, foreignKeys } from "./schema.js";
import { menuButton } from "./sidebar.js";

function relationList(wording, relations) {
  const links = relations.map(({ name, leadsTo }) => {
    const isOnlyOne = relations.filter((other) => other.leadsTo === leadsTo).length === 1;
    const isPlain = isOnlyOne && fold(name).startsWith(fold(leadsTo.label).slice(0, -1)); // as in categories, for Category
    return h("a", { href: href({ endpoint: leadsTo.name }) }, leadsTo.label, !isPlain && h("span.faint", {}, ` as ${name}`));
  });
  return links.length > 0 && [h("dt", {}, wording), h("dd", {}, links.map((link) => [link, " "]))];
}

function card(endpoint, size) {
  const relations = endpoint.relations.filter((relation) => relation.leadsTo);
  const parents = relations.filter((relation) => relation.kind === "belongsTo" || foreignKeys(endpoint).includes(relation));
  const others = relations.filter((relation) => !parents.includes(relation));
  return h("li", {},
    h("header", {}, icon(endpoint.view ? "view" : "table"), h("h2.clip", {}, h("a", { href: href({ endpoint: endpoint.name }) }, endpoint.label)), size),
    h("p.hint.clip", {}, endpoint.columns.map((column) => column.name).join(", ")),
    h("dl", {}, relationList("belongs to", parents),
      relationList("has one", others.filter(({ many }) => !many)), relationList("has many", others.filter(({ many }) => many))));
}

/** Counts the rows of each table that comes into sight, one table at a time, since a count may read all of it. */
function createCounter() {
  const [controller, endpoints] = [new AbortController(), new Map()];
  let queue = Promise.resolve();

  async function countRows(element) {
    const path = summaryPath(endpoints.get(element), { filters: [] }, "total");
    const total = await call(path, { signal: controller.signal }).then((body) => body.get("total"), () => undefined); // the card stands without it
    if (total) element.textContent = counted(Number(total), "row");
  }

  const observer = new IntersectionObserver((entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      observer.unobserve(target);
      queue = queue.then(() => countRows(target));
    }
  }, { rootMargin: "200px" });

  return {
    sizeOf(endpoint) {
      const element = h("span.size", {}, endpoint.view && "view");
      // A view's count can be any amount of work, and the others have no rows until they get arguments.
      if (endpoint.view || endpoint.or || endpoint.variables.length) return element;
      endpoints.set(element, endpoint);
      observer.observe(element);
      return element;
    },
    stop() {
      observer.disconnect();
      controller.abort();
    },
  };
}

export function createOverview(endpoints) {
  const sorted = byLabel(endpoints);
  const counter = createCounter();
  const elements = [
    h("header.toolbar", {}, menuButton(), h("h1", {}, "Overview"), h("span.total", {}, counted(sorted.length, "endpoint"))),
    h("div.overview", {}, createDiagram(sorted), h("ul.cards", {}, sorted.map((endpoint) => card(endpoint, counter.sizeOf(endpoint))))),
  ];
  return { elements, draw() {}, dispose: counter.stop, hasChanges: () => false };
}
