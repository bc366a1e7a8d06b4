// The grid is one stop for Tab, however large. The arrow keys move inside it.

const stopsIn = (parent) => [...(parent?.querySelectorAll("[tabindex]") ?? [])];
const stopsOfCell = (cell) => (cell?.hasAttribute("tabindex") ? [cell] : stopsIn(cell));
const pageRows = 10;

/** Returns a function that runs a redraw of the table, and then puts the focus back where it was. */
export function roveFocus(table) {
  let active;

  function placeOf(stop) {
    const cell = stop.closest("td, th");
    return { row: cell.parentElement.rowIndex, column: cell.cellIndex, part: stopsOfCell(cell).indexOf(stop) };
  }

  function stopAt({ row, column, part }) {
    const line = table.rows[Math.max(0, Math.min(row, table.rows.length - 1))];
    const stops = stopsOfCell(line.cells[column]);
    return stops[part] ?? stops[0] ?? stopsIn(line).at(column ? -1 : 0);
  }

  function activate(stop) {
    if (active) active.tabIndex = -1;
    active = stop;
    if (active) active.tabIndex = 0;
  }

  function destination({ key, ctrlKey, target }) {
    const place = placeOf(target);
    const line = stopsIn(target.closest("tr"));
    const rowsDown = { ArrowUp: -1, ArrowDown: 1, PageUp: -pageRows, PageDown: pageRows, ...(ctrlKey && { Home: -Infinity, End: Infinity }) }[key];
    if (rowsDown) return stopAt({ ...place, row: place.row + rowsDown });
    return line[{ ArrowLeft: line.indexOf(target) - 1, ArrowRight: line.indexOf(target) + 1, Home: 0, End: line.length - 1 }[key]];
  }

  table.addEventListener("focusin", ({ target }) => activate(target));
  table.addEventListener("keydown", (event) => {
    const next = !event.altKey && !event.metaKey && destination(event); // with those, an arrow means Back
    if (!next) return;
    event.preventDefault();
    next.focus({ preventScroll: true });
    next.scrollIntoView({ block: "nearest", inline: "nearest" });
  });

  return (redraw) => {
    const [place, focused] = [active ? placeOf(active) : { row: 0, column: 0, part: 0 }, table.contains(document.activeElement)];
    redraw();
    activate(stopAt(place) ?? stopsIn(table)[0]);
    if (focused) active?.focus({ preventScroll: true });
  };
}
