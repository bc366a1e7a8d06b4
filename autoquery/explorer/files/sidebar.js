// The list of endpoints. At phone width it is a drawer.
import { href } from "./address.js";
import { counted, fold, h } from "./dom.js";
import { token } from "./http.js";
import { icon, iconButton, logo } from "./icons.js";
import { byLabel } from "./schema.js";
import { switchTheme } from "./theme.js";
import { askForToken } from "./token-form.js";

const narrow = matchMedia("(max-width: 760px)");

function setDrawer(open) {
  const wasOpen = document.body.classList.contains("drawer-open");
  document.body.classList.toggle("drawer-open", open);
  const main = document.querySelector("main");
  if (main) main.inert = open;
  if (open !== wasOpen) document.querySelector(open ? ".sidebar a[tabindex='0']" : ".menu")?.focus();
}

export const menuButton = () => iconButton("menu", "Endpoints", () => setDrawer(true), { class: "icon menu" });

narrow.addEventListener("change", () => setDrawer(false));
addEventListener("keydown", (event) => {
  if (event.key === "Escape") setDrawer(false);
  if (event.key !== "/" || event.ctrlKey || event.metaKey || event.target.closest("input, textarea, select, dialog")) return;
  event.preventDefault();
  setDrawer(narrow.matches);
  document.querySelector(".sidebar input")?.select();
});

export function createSidebar(endpoints, { restart }) {
  const entries = byLabel(endpoints).map((endpoint) => ({
    endpoint,
    words: [endpoint.label, endpoint.title, endpoint.route ?? ""].map(fold),
    link: h("a", { href: href({ endpoint: endpoint.name }), title: endpoint.label, tabindex: -1 }, icon(endpoint.view ? "view" : "table"), h("span.clip", {}, endpoint.label)),
  }));
  const visible = () => entries.map(({ link }) => link).filter((link) => !link.hidden);
  const search = h("input", { type: "search", placeholder: "Find an endpoint", "aria-label": "Find an endpoint", "aria-keyshortcuts": "/", oninput: filter });
  const tally = h("span.hint", { role: "status" }, counted(entries.length, "endpoint"));
  const none = h("p.hint", { hidden: true }, "No endpoint has that name.");
  const tokenButton = iconButton("key", "Bearer token", () => askForToken(tokenButton, restart), { "data-active": Boolean(token.get()) });
  const home = h("a.home", { href: href({}), onclick: () => setDrawer(false) }, icon("home"), "Overview");
  const element = h("nav.sidebar", { "aria-label": "Endpoints" },
    h("header", {}, logo(), h("b", {}, "Sesame"), iconButton("close", "Close the list", () => setDrawer(false))),
    home,
    h("div.finder", { onkeydown: move },
      h("div.search", {}, icon("search"), search, h("kbd", { "aria-hidden": "true" }, "/")),
      h("div.endpoints", { onclick: () => setDrawer(false) }, entries.map(({ link }) => link), none)),
    h("footer", {}, tally, tokenButton, iconButton("theme", "Switch between light and dark", switchTheme)));

  /** The list is one stop for Tab. */
  function placeStop() {
    const links = visible();
    const stop = links.find((link) => link.hasAttribute("aria-current")) ?? links[0];
    for (const { link } of entries) link.tabIndex = link === stop ? 0 : -1;
  }

  function filter() {
    const wanted = fold(search.value);
    for (const { link, words } of entries) link.hidden = !words.some((word) => word.includes(wanted));
    const found = visible().length;
    none.hidden = found > 0;
    tally.textContent = (wanted && `${found} of `) + counted(entries.length, "endpoint");
    placeStop();
  }

  function move(event) {
    const stops = [search, ...visible()];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      stops[stops.indexOf(event.target) + step]?.focus();
    } else if (event.key === "Enter" && event.target === search) {
      (entries.find(({ words }) => words[0] === fold(search.value))?.link ?? stops[1])?.click();
    }
  }

  function select(name) {
    home.ariaCurrent = name ? null : "page";
    for (const { endpoint, link } of entries) link.ariaCurrent = endpoint.name === name ? "page" : null;
    element.querySelector("[aria-current]")?.scrollIntoView({ block: "nearest" });
    placeStop();
  }
  return { elements: [element, h("div.scrim", { onclick: () => setDrawer(false) })], select, closeDrawer: () => setDrawer(false) };
}
