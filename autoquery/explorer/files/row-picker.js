// Makes the input of a foreign key a combobox, which finds the other table's rows by their caption.
import { counted, debounced, fill, h, newId } from "./dom.js";
import { icon } from "./icons.js";
import { findByKey, findByText } from "./lookup.js";
import { sentence } from "./notice.js";
import { Resource } from "./resource.js";
import { oneLine } from "./values.js";

/**
 * The input holds the key itself, or the words to search for. key returns the text of each of the relation's columns,
 * and choose gets those of the row that was picked. The caller puts the returned element in the input's place.
 */
export function createRowPicker(input, relation, { key, choose }) {
  const [found, named] = [new Resource(drawList), new Resource(drawCaption)];
  const list = h("ul", { id: newId(), role: "listbox", "aria-label": relation.target.label, tabindex: -1 });
  const status = h("p.hint", { role: "status" });
  const caption = h("span.chosen.clip", { id: newId() });
  const popup = h("div.matches", { hidden: true, onmousedown: (event) => event.preventDefault() }, list, status); // the input keeps the focus
  const element = h("div.row-picker", {}, h("div.entry", {}, input, caption, icon("search")), popup);
  let active = -1;
  let typed = "";
  const searchSoon = debounced(search);

  function setOpen(open) {
    popup.hidden = !open;
    input.ariaExpanded = String(open);
    if (open) return;
    searchSoon.cancel();
    found.clear();
    popup.ariaBusy = null;
    activate(-1);
  }

  function activate(index) {
    active = index;
    [...list.children].forEach((option, i) => (option.ariaSelected = String(i === index)));
    const option = list.children[index];
    if (!option) return input.removeAttribute("aria-activedescendant");
    input.setAttribute("aria-activedescendant", option.id);
    return option.scrollIntoView({ block: "nearest" });
  }

  function search() {
    found.expire();
    found.want(typed, (signal) => findByText(relation, typed, signal));
  }

  function open(text) {
    if (popup.hidden) fill(list);
    if (popup.hidden) status.textContent = "Searching…";
    typed = text;
    found.expire();
    activate(-1);
    setOpen(true);
    popup.ariaBusy = "true";
    searchSoon();
    if (!text) searchSoon.flush();
  }

  function drawList() {
    const { matches = [], more } = found.value ?? {};
    fill(list, matches.map((match) => h("li", { id: newId(), role: "option", onclick: () => pick(match) },
      h("span.clip", {}, oneLine(match.caption || match.key.join(", "))), " ", match.caption && h("span.faint.clip", {}, oneLine(match.key.join(", "))))));
    if (found.error) status.textContent = sentence(found.error.message);
    else if (!matches.length) status.textContent = `No row of ${relation.target.label} matches.`;
    else status.textContent = more ? `The first ${matches.length}. Type to narrow them.` : counted(matches.length, "row");
    popup.ariaBusy = null;
    popup.scrollIntoView({ block: "nearest" });
    // Digits are a key until their user picks something else.
    activate(typed && matches.length && (matches[0].key[0] === typed || !/^\d+$/.test(typed)) ? 0 : -1);
  }

  function drawCaption() {
    caption.textContent = oneLine(named.fresh?.caption ?? "");
    caption.ariaBusy = named.loading ? "true" : null;
  }

  /** Shows the caption of the row that the key leads to. */
  function refresh() {
    if (popup.hidden) named.want(JSON.stringify(key()), (signal) => findByKey(relation, key(), signal));
    else named.clear();
    drawCaption();
  }

  function pick(match) {
    setOpen(false);
    choose(match.key);
    refresh();
  }

  function onKey(event) {
    if (event.isComposing) return;
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    const match = found.fresh?.matches[active];
    const awaitsMatches = popup.ariaBusy && !/^\d*$/.test(typed);
    if (step && popup.hidden) open("");
    else if (step) activate(Math.max(0, Math.min(active + step, list.children.length - 1)));
    else if (popup.hidden) return;
    else if (event.key === "Enter" && match) pick(match);
    else if (event.key === "Escape") leave();
    else if (event.key !== "Enter") return;
    else if (!awaitsMatches) return leave(); // and the form is sent
    event.preventDefault();
    event.stopPropagation(); // or Escape would close the panel too
  }

  function leave() {
    setOpen(false);
    refresh();
  }

  Object.assign(input, { role: "combobox", ariaAutoComplete: "list", ariaExpanded: "false" });
  input.setAttribute("aria-controls", list.id);
  input.setAttribute("aria-describedby", `${caption.id} ${input.getAttribute("aria-describedby") ?? ""}`.trim());
  input.addEventListener("keydown", onKey);
  input.addEventListener("blur", leave);
  input.addEventListener("input", () => {
    open(input.value.trim());
    refresh();
  });
  input.addEventListener("click", () => {
    if (!popup.hidden) return;
    input.select();
    open("");
  });
  return { element, refresh };
}
