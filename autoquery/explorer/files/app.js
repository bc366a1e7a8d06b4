// Loads the description of the API, and shows the endpoint that the address names, or else the start page.
import { current, follow } from "./address.js";
import { fill, h } from "./dom.js";
import { send, token } from "./http.js";
import { logo } from "./icons.js";
import { button, failureNotice, notice, sentence } from "./notice.js";
import { createOverview } from "./overview.js";
import { Resource } from "./resource.js";
import { indexEndpoints } from "./schema.js";
import { createSidebar, menuButton } from "./sidebar.js";
import { applyTheme } from "./theme.js";
import { tokenForm } from "./token-form.js";
import { createView } from "./view.js";

const app = document.getElementById("app");
const description = new Resource(show);
let view;

function restart() {
  description.expire();
  description.want("/api", async (signal) => indexEndpoints(await (await send("/api", { signal })).json()));
}

function show() {
  const { value: endpoints, error } = description;
  view?.dispose();
  view = undefined;
  if (endpoints?.size) return showEndpoints(endpoints);
  follow(() => {});
  if (error && error.status !== 401 && error.status !== 403) {
    return fill(app, h("main.gate", {}, failureNotice("The API could not be loaded", error, button("Try again", restart))));
  }
  return showGate(error);
}

function showGate(error) {
  const [title, detail] = !error ? ["No endpoints to show", "This API has none, or none that you may read."]
    : error.status === 403 ? ["Access was refused", sentence(error.message)] : ["This API needs a token", "Enter it to browse the data."];
  const rejected = error?.status === 401 && token.get();
  fill(app, h("main.gate", {}, h("div.card", {}, logo(), h("h1", {}, title),
    rejected ? h("p.error", { role: "alert" }, "The server did not accept that token.") : h("p.hint", {}, detail), tokenForm(restart))));
  app.querySelector("input").focus();
}

function showEndpoints(endpoints) {
  const sidebar = createSidebar(endpoints, { restart });
  const main = h("main", { tabindex: -1 });
  fill(app, button("Skip to the rows", () => (main.querySelector(".grid [tabindex='0']") ?? main).focus(), "skip"), sidebar.elements, main);
  sidebar.closeDrawer();
  let shown;
  follow(() => {
    const name = current().endpoint;
    if (name !== shown) {
      shown = name;
      const endpoint = endpoints.get(name);
      const hadFocus = main.contains(document.activeElement);
      view?.dispose();
      view = name ? endpoint && createView(endpoint, { restart }) : createOverview(endpoints);
      fill(main, view?.elements ?? [h("header.toolbar", {}, menuButton()), notice("search", "No such endpoint", `${name} does not exist, or you may not read it.`)]);
      sidebar.select(name);
      document.title = name ? `${endpoint?.label ?? "No such endpoint"} · Sesame` : "Sesame";
      if (hadFocus) main.focus();
    }
    view?.draw();
  });
}

addEventListener("beforeunload", (event) => view?.hasChanges() && event.preventDefault());
applyTheme();
restart();
