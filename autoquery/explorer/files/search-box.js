// The box that searches an endpoint's text columns. Its text is the argument search, among the filters.
import { current, update } from "./address.js";
import { debounced, h } from "./dom.js";
import { icon } from "./icons.js";
import { canSearch } from "./schema.js";

export const isSearch = (endpoint, [name]) => name === "search" && canSearch(endpoint);

export function createSearchBox(endpoint) {
  const textIn = ({ filters }) => filters.filter((filter) => isSearch(endpoint, filter)).map(([, text]) => text).join(" ");
  const applySoon = debounced(apply);
  const input = h("input", { type: "search", placeholder: "Search", "aria-label": `Search ${endpoint.label}`, autocomplete: "off", oninput: typed });
  const element = h("form.search", { role: "search", onsubmit: submit }, icon("search"), input);
  let applied = "";

  function typed() {
    element.ariaBusy = "true";
    applySoon();
  }

  function submit(event) {
    event.preventDefault();
    applySoon.flush();
  }

  function apply() {
    element.ariaBusy = null;
    const state = current();
    const text = input.value.trim();
    if (text === textIn(state)) return;
    const others = state.filters.filter((filter) => !isSearch(endpoint, filter));
    const refines = Boolean(applied && text); // one search is one step for Back, however many pauses it has
    applied = text;
    update({ filters: text ? [...others, ["search", text]] : others, skip: 0 }, { replace: refines });
  }

  function draw(state) {
    if (textIn(state) === applied) return; // what has been typed since then stays
    applied = textIn(state);
    input.value = applied;
  }
  return { element, draw, dispose: applySoon.cancel };
}
