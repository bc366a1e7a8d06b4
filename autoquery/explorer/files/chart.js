// The chart beside the grid: a count or a sum for each of a column's values or periods.
import { current, href, update } from "./address.js";
import { chartable, summable } from "./chart-data.js";
import { count, fill, h, refill, select } from "./dom.js";
import { iconButton } from "./icons.js";
import { failureNotice, notice } from "./notice.js";
import { periodsFor } from "./periods.js";
import { drawPlot } from "./plot.js";
import { canGroup, columnNamed } from "./schema.js";
import { brief, fullText, oneLine } from "./values.js";

export const noChart = { chart: null, per: null, sum: null, as: null };

function share(rows, total) {
  const percent = (100 * rows) / total;
  return percent < 0.1 ? "<0.1%" : `${percent.toFixed(rows === total ? 0 : 1)}%`;
}

/** Groups the digits in threes. A sum of floats loses the noise at its end, as in 0.30000000000000004. */
function amountText(amount) {
  const digits = String(amount);
  const isFloat = digits.includes(".") && String(Number(digits)) === digits && Math.abs(Number(digits)) < 1e10;
  return (isFloat ? String(Number(Number(digits).toPrecision(13))) : digits).replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

function rowsHref(state, { filters }) {
  if (!filters) return undefined;
  // A narrower filter that is there already stays, so the link has just the rows that were counted.
  const added = filters.filter(([name, text]) => !state.filters.some((filter) => filter[0] === name && filter[1] === text));
  return href({ ...state, filters: [...state.filters, ...added], skip: 0 });
}

function bar(state, column, group, { longest, total, first }) {
  const amount = Number(group.amount);
  const length = h(amount < 0 ? "span.length.negative" : "span.length");
  length.style.width = `${(100 * Math.abs(amount)) / longest}%`;
  return h("li", {}, h("a.bar", { href: rowsHref(state, group), "data-id": group.filters?.[0]?.[1], tabindex: first ? 0 : -1 },
    h("span.clip", {}, group.caption ? oneLine(group.caption) : brief(column, group.value)), " ",
    h("b", {}, amountText(group.amount)), " ", total > 0 && h("span.faint", {}, share(amount, total)), h("span.track", {}, length)));
}

/** The list is one stop for Tab. */
function moveInList(event) {
  const bars = [...event.currentTarget.querySelectorAll(".bar")];
  const at = bars.indexOf(event.target);
  const next = bars[{ ArrowUp: at - 1, ArrowDown: at + 1, Home: 0, End: bars.length - 1 }[event.key]];
  if (!next) return;
  event.preventDefault();
  event.target.tabIndex = -1;
  next.tabIndex = 0;
  next.focus();
}

function plot(state, { column, groups, period, summed }) {
  const entries = groups.map((group) => {
    const label = oneLine(group.caption || (group.value === null ? "NULL" : fullText(column, group.value)));
    return { label, title: `${label}: ${amountText(group.amount)}`, amount: Number(group.amount), start: group.start, href: rowsHref(state, group) };
  });
  return drawPlot(entries, { period, line: state.as === "line", whole: !summed });
}

function groupList(state, { column, groups, summed, series, more }, total) {
  const longest = Math.max(...groups.map(({ amount }) => Math.abs(Number(amount))).filter(Number.isFinite));
  const rest = total - groups.reduce((sum, { amount }) => sum + Number(amount), 0);
  return h(series ? "div.bars.series" : "div.bars", {},
    more && h("p.hint", {}, `Only the ${series ? "last" : "largest"} ${count(groups.length)} groups are shown.`),
    h("ol", { onkeydown: moveInList }, groups.map((group, i) => bar(state, column, group, { longest, total: !summed && total, first: i === 0 }))),
    !summed && rest > 0 && h("p.bar.rest", {}, h("span", {}, "All other values"), " ", h("b", {}, count(rest)), " ", h("span", {}, share(rest, total))));
}

function controls(endpoint, state) {
  const menu = (label, options, value, change) => select({ "aria-label": label, "data-id": label, onchange: ({ target }) => change(target.value || null) }, options, value ?? "");
  const periodsOf = (name) => (canGroup(endpoint) && columnNamed(endpoint, name) ? periodsFor(columnNamed(endpoint, name)) : []);
  const style = (iconName, label, as) => iconButton(iconName, label, () => update({ as }), { "aria-pressed": String((state.as === "line") === Boolean(as)) });
  const sums = summable(endpoint).map(({ name }) => [name, `Sum of ${name}`]);
  const periods = periodsOf(state.chart).map((period) => [period, `per ${period}`]);
  return [
    h("div.menus", {},
      sums.length ? menu("What to chart", [["", "Count"], ...sums], state.sum, (sum) => update({ sum })) : h("span", {}, "Count"),
      h("span.faint", {}, "by"),
      menu("Column to chart", chartable(endpoint).map(({ name }) => [name, name]), state.chart,
        (chart) => update({ chart, per: [current().per, "month"].find((period) => periodsOf(chart).includes(period)) ?? null })),
      periods.length > 0 && menu("Period", [...periods, ["", "exactly"]], state.per, (per) => update({ per }))),
    canGroup(endpoint) && [style("chart", "Bars", null), style("line", "Line", "line")],
    iconButton("close", "Close the chart", () => update(noChart)),
  ];
}

export function createChart(endpoint) {
  const [header, content] = [h("header"), h("div.content")];
  const element = h("aside.chart", { "aria-label": "Chart", hidden: true }, header, content);
  let controlled;

  function draw(state, { value, error, loading }, total) {
    element.hidden = !state.chart;
    element.setAttribute("aria-busy", String(loading));
    if (!state.chart) return fill(content);
    const choices = JSON.stringify(Object.keys(noChart).map((key) => state[key]));
    if (choices !== controlled) refill(header, controls(endpoint, state)); // not with each answer, which would close an open menu
    controlled = choices;
    if (error) return fill(content, failureNotice("No chart", error));
    if (!value) return fill(content, h("p.notice.starting", {}, "Counting…"));
    if (!value.groups.length) return fill(content, notice("chart", value.summed ? "Nothing to add up" : "Nothing to count"));
    return refill(content, value.series && plot(state, value), groupList(state, value, loading ? undefined : total));
  }
  return { element, draw };
}
