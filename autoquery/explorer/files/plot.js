// A series as upright bars or as a line. The list below it has the same numbers, for keyboards and screen readers.
import { h, svg } from "./dom.js";
import { shifted } from "./periods.js";

const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 4 });
const mostDots = 40;
const mostLabels = 4;
const percent = (fraction) => `${(100 * fraction).toFixed(3)}%`;

/** Round numbers that enclose the amounts and zero. */
function ticksFor(amounts, whole) {
  const [low, high] = [Math.min(0, ...amounts), Math.max(0, ...amounts)];
  const rough = Math.max((high - low) / 4, whole ? 1 : 0) || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.max(2, Math.ceil(high / step) - first + 1) }, (_, i) => (first + i) * step);
}

/** A period without rows has no group. Its amount is zero, and a line must not pass over that. */
function withGaps(points, period) {
  return points.flatMap((point, i) => {
    const next = points[i + 1];
    if (!period || !next || next.from <= point.to) return [point];
    const [after, before] = [{ from: point.to, to: shifted(point.to, period, 1) }, { from: shifted(next.from, period, -1), to: next.from }];
    return [point, { ...after, amount: 0 }, { ...before, amount: 0 }];
  });
}

/** Each entry has an amount, a label, a title, an href and, for a period, a start. */
export function drawPlot(entries, { period, line, whole }) {
  const points = entries.filter((entry) => Number.isFinite(entry.amount) && (!period || entry.start !== undefined))
    .map((entry, i) => (period ? { ...entry, from: entry.start, to: shifted(entry.start, period, 1) } : { ...entry, from: i, to: i + 1 }));
  if (!points.length) return undefined;
  const ticks = ticksFor(points.map((point) => point.amount), whole);
  const x = (at) => (at - points[0].from) / (points.at(-1).to - points[0].from);
  const y = (amount) => (ticks.at(-1) - amount) / (ticks.at(-1) - ticks[0]);
  const centre = (point) => x((point.from + point.to) / 2);

  function mark(point) {
    if (line) return svg("circle", { cx: percent(centre(point)), cy: percent(y(point.amount)), r: 3, class: points.length > mostDots ? "dense" : null });
    const width = x(point.to) - x(point.from);
    const [top, bottom] = [y(Math.max(0, point.amount)), y(Math.min(0, point.amount))];
    return svg("rect", { class: "column", x: percent(x(point.from) + width * 0.12), width: percent(Math.max(width * 0.76, 0.002)), y: percent(top), height: percent(bottom - top) });
  }

  const marks = points.map((point) => svg("a", { href: point.href || null, tabindex: -1 }, svg("title", {}, point.title),
    svg("rect", { class: "reach", x: percent(x(point.from)), width: percent(x(point.to) - x(point.from)), height: "100%" }), mark(point)));
  const corners = withGaps(points, period).map((point) => `${centre(point)},${y(point.amount)}`);
  const path = line && svg("svg", { viewBox: "0 0 1 1", preserveAspectRatio: "none" }, svg("polyline", { points: corners.join(" ") }));
  const rules = ticks.map((tick) => [
    svg("line", { x2: "100%", y1: percent(y(tick)), y2: percent(y(tick)), class: tick === 0 ? "zero" : null }),
    svg("text", { x: -8, y: percent(y(tick)), dy: "0.35em", "text-anchor": "end" }, compact.format(tick))]);
  return h("div.plot", { "aria-hidden": "true" }, svg("svg", {}, rules, path, marks, axisLabels(points, centre)));
}

/** Labels as many points as have room. */
function axisLabels(points, centre) {
  const longest = Math.max(...points.map((point) => point.label.length));
  const room = 1 / (longest <= 4 ? 2 * mostLabels : longest <= 7 ? mostLabels + 1 : mostLabels - 1);
  let last = -Infinity;
  return points.map((point) => {
    if (centre(point) - last < room * 0.99 || centre(point) > 1 - room / 3) return undefined;
    last = centre(point);
    const label = point.label.length > 16 ? `${point.label.slice(0, 15).toWellFormed()}…` : point.label;
    return svg("text", { x: percent(last), y: "100%", dy: 16, "text-anchor": "middle" }, label);
  });
}
