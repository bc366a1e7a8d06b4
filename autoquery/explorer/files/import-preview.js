// The table that shows a file before its import, and afterwards the lines that were refused.
import { count, counted, h } from "./dom.js";
import { sentence } from "./notice.js";
import { oneLine } from "./values.js";

const previewed = 10;
const mostColumns = 200;

function line(record, width, errors, tag = "td") {
  const cells = Array.from({ length: width }, (_, i) => h(errors.some(({ column }) => column === i + 1) ? `${tag}.invalid` : tag,
    { scope: tag === "th" && "col" }, oneLine(record.cells[i] ?? "")));
  const messages = errors.map(({ fieldName, message }) =>
    h("p.error", {}, h("b", {}, `Line ${count(record.line)}${fieldName ? `, ${fieldName}` : ""}:`), " ", sentence(message)));
  return [
    h("tr", {}, h("th.line", { scope: tag === "th" ? "col" : "row" }, count(record.line)), cells),
    errors.length > 0 && h("tr.faults", {}, h("td", { colspan: width + 1 }, h("div", {}, messages))),
  ];
}

/** Without errors it has the file's first rows. Each error has a line, and may have a column and a fieldName. */
export function importPreview({ header, rows }, errors = []) {
  const byLine = Map.groupBy(errors, (error) => error.line);
  const ofHeader = byLine.get(header.line) ?? [];
  byLine.delete(header.line);
  const shown = byLine.size
    ? [...byLine.keys()].map((number) => rows.find((row) => row.line === number) ?? { line: number, cells: [] })
    : rows.slice(0, previewed);
  const width = Math.min(mostColumns, Math.max(...[header, ...shown].map(({ cells }) => cells.length)));
  const label = byLine.size ? "The lines that were refused" : "The first rows of the file";
  const rest = rows.length - shown.length;
  return [
    h("div.sheet-preview", { role: "region", "aria-label": label, tabindex: 0 }, h("table", {},
      h("thead", {}, line(header, width, ofHeader, "th")), h("tbody", {}, shown.map((row) => line(row, width, byLine.get(row.line) ?? []))))),
    !byLine.size && rest > 0 && h("p.hint", {}, `And ${counted(rest, "more row")}.`),
  ];
}
