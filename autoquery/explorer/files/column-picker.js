import { current, update } from "./address.js";
import { fold, h } from "./dom.js";
import { button } from "./notice.js";
import { popover } from "./popover.js";
import { shownColumns } from "./schema.js";

export function pickColumns(anchor, endpoint) {
  const shown = shownColumns(endpoint, current());
  const boxes = endpoint.columns.map((column) => h("input", { type: "checkbox", value: column.name, checked: shown.includes(column), onchange: apply }));
  const labels = boxes.map((box, i) => h("label", {}, box, h("span.clip", {}, box.value), h("span.faint", {}, endpoint.columns[i].type)));
  let changed = false;

  function apply({ target }) {
    if (!boxes.some((box) => box.checked)) target.checked = true; // a grid needs a column
    const fields = boxes.filter((box) => box.checked).map((box) => box.value);
    const before = location.hash;
    update({ fields: fields.length < boxes.length ? fields : [] }, { replace: changed }); // one visit is one step for Back
    changed ||= location.hash !== before;
  }

  function checkAll(checked) {
    for (const box of boxes) box.checked = checked;
    apply({ target: boxes[0] });
  }

  function search({ target }) {
    labels.forEach((label, i) => (label.hidden = !fold(boxes[i].value).includes(fold(target.value))));
  }

  popover(anchor, "Columns", h("div.stack.column-picker", {},
    boxes.length > 8 && h("input", { type: "search", placeholder: "Find a column", "aria-label": "Find a column", oninput: search }),
    h("div.checks", {}, labels),
    h("div.actions", {}, button("Only the first", () => checkAll(false), "quiet"), button("Show all", () => checkAll(true)))));
}
