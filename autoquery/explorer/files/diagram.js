// A picture of how the tables relate. The cards below it say the same in words, for keyboards and screen readers.
import { href } from "./address.js";
import { arrange } from "./diagram-layout.js";
import { h, svg } from "./dom.js";
import { foreignKeys } from "./schema.js";

const mostTables = 40; // more make a tangle
const box = { width: 124, height: 30 };
const step = { x: 180, y: 46 };
const foot = 9;

/** One edge for each pair of tables, whichever of them has the relation open. */
function edgesOf(endpoints) {
  const edges = endpoints.flatMap((endpoint) => endpoint.relations.flatMap((relation) => {
    const { leadsTo: other, kind } = relation;
    if (!other || kind === "manyToMany") return [];
    return [foreignKeys(endpoint).includes(relation) || kind === "belongsTo" ? { child: endpoint, parent: other } : { child: other, parent: endpoint, toOne: !relation.many }];
  }));
  const pairs = Map.groupBy(edges, ({ child, parent }) => JSON.stringify([child.name, parent.name]));
  const direct = [...pairs.values()].map((same) => ({ ...same[0], toOne: same.some((edge) => edge.toOne) }));
  // A junction table that is served shows a many-to-many relation already.
  const childrenOf = (parent) => direct.filter((edge) => edge.parent === parent).map((edge) => edge.child);
  const bridges = endpoints.flatMap((endpoint) => endpoint.relations
    .filter(({ kind, leadsTo }) => kind === "manyToMany" && leadsTo && !childrenOf(endpoint).some((child) => childrenOf(leadsTo).includes(child)))
    .map(({ leadsTo }) => [endpoint, leadsTo].sort((a, b) => a.name.localeCompare(b.name)))
    .map(([parent, child]) => ({ parent, child, manyToMany: true })));
  return [...direct, ...bridges];
}

const left = (slot) => slot.column * step.x + 1;
const middle = (slot) => slot.row * step.y + step.y / 2 + 8;

/** The fork at the end of a line where there are many rows. */
const crowsFoot = (x, y, direction) => `M${x} ${y - 5}l${direction * foot} 5l${-direction * foot} 5`;

function line({ edge, stops }, slots) {
  const [first, last] = [stops[0], stops.at(-1)];
  const curves = stops.slice(1).map((stop, i) => {
    const [from, to] = [left(stops[i]) + box.width + foot, left(stop) - foot];
    return `H${from}C${(from + to) / 2} ${middle(stops[i])} ${(from + to) / 2} ${middle(stop)} ${to} ${middle(stop)}H${left(stop)}`;
  });
  const hasMany = (slot) => edge.manyToMany || (slot === slots.get(edge.child) && !edge.toOne);
  const feet = [hasMany(first) && crowsFoot(left(first) + box.width, middle(first), 1), hasMany(last) && crowsFoot(left(last), middle(last), -1)];
  return `M${left(first) + box.width} ${middle(first)}${curves.join("")}${feet.filter(Boolean).join("")}`;
}

const loop = (slot) => `M${left(slot) + box.width - 34} ${middle(slot) - box.height / 2}c0 -14 22 -14 22 0`;

/** Returns undefined if there is nothing, or too much, to draw. */
export function createDiagram(endpoints) {
  const related = endpoints.filter((endpoint) => endpoint.relations.some((relation) => relation.leadsTo));
  if (related.length > mostTables) return undefined;
  const edges = edgesOf(related);
  const nodes = [...new Set(edges.flatMap(({ parent, child }) => [parent, child]))];
  if (nodes.length < 2 || nodes.length > mostTables) return undefined;
  const { slots, paths, columns, rows } = arrange(nodes, edges);
  const lines = [
    ...paths.map((path) => [path.edge, line(path, slots)]),
    ...edges.filter(({ child, parent }) => child === parent).map((edge) => [edge, loop(slots.get(edge.child))]),
  ].map(([edge, d]) => ({ edge, element: svg("path", { d }) }));

  function highlight(node) {
    for (const { edge, element } of lines) element.classList.toggle("near", edge.child === node || edge.parent === node);
  }

  // In a narrow window the picture is squeezed, up to a point, and then it scrolls.
  const [width, height] = [(columns - 1) * step.x + box.width + 2, rows * step.y + 12];
  const across = (x) => `${(100 * x) / width}%`;
  const links = nodes.map((node) => {
    const link = h("a", { href: href({ endpoint: node.name }), title: node.label, tabindex: -1, onmouseenter: () => highlight(node), onmouseleave: () => highlight() },
      h("span.clip", {}, node.label));
    const slot = slots.get(node);
    Object.assign(link.style, { left: across(left(slot)), top: `${middle(slot) - box.height / 2}px`, width: across(box.width), height: `${box.height}px` });
    return link;
  });
  const sheet = h("div.sheet", {}, svg("svg", { viewBox: `0 0 ${width} ${height}`, preserveAspectRatio: "none" }, ...lines.map(({ element }) => element)), links);
  Object.assign(sheet.style, { minWidth: `${0.75 * width}px`, maxWidth: `${width}px`, height: `${height}px` });
  return h("div.diagram", { "aria-hidden": "true", tabindex: -1 }, sheet);
}
