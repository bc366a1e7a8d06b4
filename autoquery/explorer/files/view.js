// One endpoint's screen. It loads what the address asks for, and redraws the parts whose inputs changed.
import { current, href, update } from "./address.js";
import { chartPath, createChart, loadBars } from "./chart.js";
import { fill, h, whenChanged } from "./dom.js";
import { editFilter } from "./filter-editor.js";
import { subjectsOf } from "./filters.js";
import { createGrid } from "./grid.js";
import { call } from "./http.js";
import { button, failureNotice, notice } from "./notice.js";
import { drawPager } from "./pager.js";
import { gridPath, isVariable, lacksVariables, summaryPath } from "./requests.js";
import { Resource } from "./resource.js";
import { createRowPanel } from "./row-panel.js";
import { writeOf } from "./schema.js";
import { askForToken } from "./token-form.js";
import { clearFilters, createToolbar, drawFilterBar } from "./toolbar.js";

async function loadPage(endpoint, state, signal) {
  const [captioned, plain] = [true, false].map((captions) => gridPath(endpoint, state, { captions }));
  const body = await call(captioned, { signal }).catch((error) => {
    // Captions are a nicety. A related table that cannot be read must not hide this one.
    const blamesCaptions = error.status === 500 || error.fields.some(({ fieldName }) => fieldName === "fields");
    if (captioned === plain || !blamesCaptions) throw error;
    return call(plain, { signal });
  });
  return { state, rows: body.get("results") ?? [], more: body.has("next") };
}

async function loadTotal(path, signal) {
  const total = (await call(path, { signal })).get("total");
  return total && Number(total);
}

export function createView(endpoint, { restart }) {
  let disposed = false;
  const [page, total, bars] = [new Resource(draw), new Resource(draw), new Resource(draw)];
  const toolbar = createToolbar(endpoint, { total, refresh });
  const [grid, chart] = [createGrid(endpoint), createChart(endpoint)];
  const panel = createRowPanel(endpoint, { page, redraw: draw, refresh });
  const filterBar = h("div.filter-bar", { role: "group", "aria-label": "Filters" });
  const [message, pager] = [h("div.message"), h("nav.pager", { "aria-label": "Pages" })];
  const scroller = h("div.scroller", {}, grid.element, message);
  const results = h("div.results", {}, scroller, pager);
  const elements = [toolbar.element, filterBar, h("div.workspace", {}, results, chart.element), panel.element];

  function refresh() {
    for (const resource of [page, total, bars]) resource.expire();
    draw();
  }

  function variablesNotice(state) {
    const missing = endpoint.variables.find(({ name }) => !state.filters.some(([key, value]) => key === name && value));
    const subject = subjectsOf(endpoint).find(({ value }) => value === missing);
    return notice("filter", `This endpoint needs ${missing.name}`, `Its route is ${endpoint.route}.`,
      button(`Set ${missing.name}`, ({ target }) => editFilter(target, endpoint, { subject }), "primary"));
  }

  function failure(error) {
    const reset = () => update({ filters: current().filters.filter((filter) => isVariable(endpoint, filter)), orderBy: [], fields: [], skip: 0 });
    if (error.status === 400) return failureNotice("The server refused this query", error, button("Reset the query", reset));
    const refused = error.status === 401 || error.status === 403;
    return failureNotice("The rows could not be loaded", error, button("Try again", refresh),
      refused && button("Enter a token", ({ target }) => askForToken(target, restart), "primary"));
  }

  function emptyNotice(state) {
    if (state.skip) return notice("table", "This page is past the end", "", button("Go to the first page", () => update({ skip: 0 })));
    if (state.filters.some((filter) => !isVariable(endpoint, filter))) {
      return notice("search", "No rows match", "Change or remove a filter to see more.", button("Clear filters", () => clearFilters(endpoint)));
    }
    if (endpoint.or) return notice("filter", "Add a filter to see rows", "This endpoint returns the rows that match any filter.");
    return notice("table", "No rows yet", "", writeOf(endpoint, "create", "save") && button("Create the first", () => update({ row: "new" })));
  }

  const drawRows = whenChanged((state) => {
    if (page.loading && page.value) return; // the old rows stay, dimmed, until the new ones come
    const waiting = lacksVariables(endpoint, state);
    grid.draw(state, page.error || waiting ? [] : page.value?.rows);
    fill(message, waiting ? variablesNotice(state) : page.error ? failure(page.error) : page.value?.rows.length === 0 && emptyNotice(state));
  });
  const scrollToTop = whenChanged(() => scroller.scrollTo({ top: 0 }));
  const drawFilters = whenChanged((state) => drawFilterBar(filterBar, endpoint, state, page.error));
  const drawPages = whenChanged((state) => drawPager(pager, endpoint, state, page.value, total.fresh));
  const drawChart = whenChanged((state) => chart.draw(state, bars, total.fresh));

  function load(state) {
    if (lacksVariables(endpoint, state)) return [page, total, bars].forEach((resource) => resource.clear());
    const counting = summaryPath(endpoint, state, "total"); // apart from the rows, which a slow count must not hold up
    page.want(gridPath(endpoint, state, { captions: true }), (signal) => loadPage(endpoint, state, signal));
    total.want(counting, (signal) => loadTotal(counting, signal));
    return state.chart ? bars.want(chartPath(endpoint, state), (signal) => loadBars(endpoint, state, signal)) : bars.clear();
  }

  function draw() {
    const state = current();
    if (disposed || state.endpoint !== endpoint.name) return;
    const address = href({ ...state, row: null });
    load(state);
    results.setAttribute("aria-busy", String(page.loading));
    toolbar.draw(state);
    drawFilters([JSON.stringify(state.filters), page.error], state);
    drawRows([address, page.fresh, page.error], state);
    if (page.fresh) scrollToTop([JSON.stringify([state.filters, state.orderBy, state.skip])]);
    drawPages([address, page.value, total.fresh], state);
    drawChart([address, bars.value, bars.error, bars.loading, total.fresh], lacksVariables(endpoint, state) ? { ...state, chart: null } : state);
    panel.draw(state);
  }

  function dispose() {
    disposed = true;
    for (const resource of [page, total, bars]) resource.clear();
    panel.dispose();
  }
  return { endpoint, elements, draw, dispose, hasChanges: panel.hasChanges };
}
