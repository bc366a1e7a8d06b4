// The panel that opens over the grid for one row.
import { update } from "./address.js";
import { splitList } from "./arguments.js";
import { fill, h, whenChanged } from "./dom.js";
import { call, Failure } from "./http.js";
import { iconButton } from "./icons.js";
import { button, failureNotice, toast } from "./notice.js";
import { onPressOutside } from "./popover.js";
import { keyOf, rowPath } from "./requests.js";
import { Resource } from "./resource.js";
import { createRowForm } from "./row-form.js";
import { captionOf, writeOf } from "./schema.js";
import { oneLine } from "./values.js";

const noRow = new Failure(404, { message: "there is no such row" });

/** Unsaved edits, by endpoint and then by State.row, so that Back or a link loses none. */
const draftsByEndpoint = new Map();

async function loadRow(path, signal) {
  const row = path && (await call(path, { signal })).get("results")[0];
  if (!row) throw noRow;
  return row;
}

export function createRowPanel(endpoint, { page, redraw, refresh }) {
  const loaded = new Resource(redraw);
  const [title, content] = [h("h2.clip", { id: "row-title", tabindex: -1 }), h("div.content")];
  const element = h("dialog.row-panel", { "aria-labelledby": "row-title" }, h("header", {}, title, iconButton("close", "Close the row", leave)), content);
  if (!draftsByEndpoint.has(endpoint.name)) draftsByEndpoint.set(endpoint.name, new Map());
  const drafts = draftsByEndpoint.get(endpoint.name);
  let form;
  let shown = null;

  function close() {
    form = undefined;
    update({ row: null });
  }

  function leave() {
    if (form) form.leave();
    else close();
  }

  function reload() {
    loaded.clear();
    redraw();
  }

  element.addEventListener("keydown", (event) => {
    if (event.key !== "Escape") return;
    event.preventDefault();
    leave();
  });
  element.addEventListener("close", () => shown && !element.open && update({ row: null })); // by the browser's own gesture
  onPressOutside(element, leave);

  const show = whenChanged((state, row, error) => {
    if (form) drafts.set(shown, form.changes());
    [form, shown] = [undefined, state.row];
    if (!shown) {
      element.close();
      return fill(content);
    }
    const name = row && oneLine(captionOf(endpoint, row) || (keyOf(endpoint, row)?.join(", ") ?? ""));
    fill(title, shown === "new" ? `New row in ${endpoint.label}` : [h(name ? "span.faint" : "span", {}, endpoint.label), " ", name]);
    if (error) fill(content, failureNotice("The row could not be loaded", error, button("Try again", reload)));
    else if (!row && shown !== "new") fill(content, h("p.notice.starting", {}, "Loading…"));
    else fill(content, openForm(state, row));
    if (!element.open) element.showModal();
    return ((shown === "new" && content.querySelector(".field > [name]")) || title).focus();
  });

  function openForm(state, row) {
    const own = createRowForm(endpoint, state, row, drafts.get(state.row), {
      close, reload,
      written(message) {
        drafts.delete(state.row);
        if (form === own) close(); // its user may have moved on
        toast(message);
        refresh();
      },
    });
    drafts.delete(state.row);
    return (form = own).element;
  }

  function find(state) {
    const [, kind, name] = /^(key|at):(.*)$/s.exec(state.row ?? "") ?? [];
    if (kind === "key") {
      const path = rowPath(endpoint, state, splitList(name));
      loaded.want(state.row + path, (signal) => loadRow(path, signal));
      return [loaded.fresh, loaded.error];
    }
    loaded.clear();
    if (kind === "at") {
      const row = page.fresh?.rows[Number(name)];
      return [row, page.error ?? (page.fresh && !row ? noRow : undefined)];
    }
    return [undefined, state.row === "new" && writeOf(endpoint, "create", "save") ? undefined : noRow];
  }

  function draw(state) {
    const [row, error] = find(state);
    show([state.row, row, error], state, row, error);
  }

  function dispose() {
    if (form) drafts.set(shown, form.changes());
    loaded.clear();
    form = undefined;
    shown = null;
    element.close();
  }
  return { element, draw, dispose, hasChanges: () => form?.changes().size > 0 };
}
