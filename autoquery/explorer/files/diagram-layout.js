// Arranges tables in columns, so that each foreign key leads to the left.

/** Leaves out the edges that close a cycle, and those from a table to itself. */
function withoutCycles(nodes, edges) {
  const [outgoing, state, kept] = [Map.groupBy(edges, (edge) => edge.child), new Map(), new Set()];
  function visit(node) {
    state.set(node, "open");
    for (const edge of outgoing.get(node) ?? []) {
      if (state.get(edge.parent) !== "open") kept.add(edge);
      if (!state.has(edge.parent)) visit(edge.parent);
    }
    state.set(node, "done");
  }
  for (const node of nodes) if (!state.has(node)) visit(node);
  return [...kept];
}

/** Each table stands as far to the right as its children allow, and one without children next to its parents. */
function columnsOf(nodes, edges) {
  const parents = (node) => edges.filter((edge) => edge.child === node).map((edge) => edge.parent);
  const children = (node) => edges.filter((edge) => edge.parent === node).map((edge) => edge.child);
  const column = new Map();
  function depth(node) {
    if (!column.has(node)) column.set(node, Math.max(-1, ...parents(node).map(depth)) + 1);
    return column.get(node);
  }
  nodes.forEach(depth);
  for (const node of nodes.toSorted((a, b) => depth(b) - depth(a))) {
    if (children(node).length) column.set(node, Math.min(...children(node).map(depth)) - 1);
  }
  return column;
}

const mean = (numbers) => numbers.reduce((sum, n) => sum + n, 0) / numbers.length;

/** Moves each slot of a column towards its neighbours on one side, and then apart so that none overlap. */
function settle(slots, side) {
  for (const slot of slots) if (slot[side].length) slot.row = mean(slot[side].map((other) => other.row));
  slots.sort((a, b) => a.row - b.row);
  const wanted = mean(slots.map((slot) => slot.row));
  slots.slice(1).forEach((slot, i) => (slot.row = Math.max(slot.row, slots[i].row + (slots[i].height + slot.height) / 2)));
  const drift = mean(slots.map((slot) => slot.row)) - wanted;
  for (const slot of slots) slot.row -= drift;
}

/**
 * Returns each node's slot, {column, row}, and for each edge {child, parent} the slots that it passes, from left to right.
 * An edge that crosses a column has a thin slot of its own there, so it never runs behind a table.
 */
export function arrange(nodes, allEdges) {
  const edges = withoutCycles(nodes, allEdges);
  const column = columnsOf(nodes, edges);
  const columns = [];
  function newSlot(at, height) {
    const slot = { column: at, row: (columns[at] ??= []).length, height, left: [], right: [] };
    columns[at].push(slot);
    return slot;
  }
  const slots = new Map(nodes.map((node) => [node, newSlot(column.get(node), 1)]));
  const paths = allEdges.filter((edge) => edge.child !== edge.parent).map((edge) => {
    const [start, end] = [slots.get(edge.parent), slots.get(edge.child)].sort((a, b) => a.column - b.column);
    const between = Array.from({ length: end.column - start.column - 1 }, (_, i) => newSlot(start.column + 1 + i, 0.3));
    const stops = [start, ...between, end];
    stops.slice(1).forEach((stop, i) => {
      stop.left.push(stops[i]);
      stops[i].right.push(stop);
    });
    return { edge, stops };
  });
  for (let round = 0; round < 6; round++) {
    columns.forEach((members) => settle(members, "left"));
    columns.filter(Boolean).reverse().forEach((members) => settle(members, "right"));
  }
  columns.forEach((members) => settle(members, "left"));
  const all = columns.flat();
  const top = Math.min(...all.map((slot) => slot.row));
  for (const slot of all) slot.row -= top;
  return { slots, paths, columns: columns.length, rows: Math.max(...all.map((slot) => slot.row)) + 1 };
}
