// One endpoint's screen. It loads what the address asks for, and redraws the parts whose inputs changed.
import { current, href, update } from "./address.js";
import { chartPath, loadGroups } from "./chart-data.js";
import { createChart } from "./chart.js";
import { countFields, isCounted, loadCounts } from "./counts.js";
import { fill, h, whenChanged } from "./dom.js";
import { editFilter } from "./filter-editor.js";
import { subjectsOf } from "./filters.js";
import { createGrid, gridRelations } from "./grid.js";
import { call } from "./http.js";
import { button, failureNotice, notice } from "./notice.js";
import { drawPager } from "./pager.js";
import { gridPath, isVariable, lacksVariables, missingVariable, samePagePath, summaryPath } from "./requests.js";
import { Resource } from "./resource.js";
import { createRowPanel } from "./row-panel.js";
import { canSearch, writeOf } from "./schema.js";
import { createSearchBox } from "./search-box.js";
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
  const resources = Array.from({ length: 4 }, () => new Resource(draw));
  const [page, total, counts, bars] = resources;
  const counted = gridRelations(endpoint).filter(isCounted);
  const search = canSearch(endpoint) ? createSearchBox(endpoint) : undefined;
  const toolbar = createToolbar(endpoint, { total, refresh });
  const [grid, chart] = [createGrid(endpoint), createChart(endpoint)];
  const panel = createRowPanel(endpoint, { page, redraw: draw, refresh });
  const chips = h("div.chips");
  const filterBar = h("div.filter-bar", { role: "group", "aria-label": "Filters" }, search?.element, chips);
  const [message, pager] = [h("div.message"), h("nav.pager", { "aria-label": "Pages" })];
  const scroller = h("div.scroller", {}, grid.element, message);
  const results = h("div.results", {}, scroller, pager);
  const elements = [toolbar.element, filterBar, h("div.workspace", {}, results, chart.element), panel.element];

  function refresh() {
    for (const resource of resources) resource.expire();
    draw();
  }

  function variablesNotice(state) {
    const missing = missingVariable(endpoint, state);
    const subject = subjectsOf(endpoint).find(({ value }) => value === missing);
    const index = state.filters.findIndex(([key]) => key === missing.name);
    const why = state.filters[index]?.[1] ? " A browser cannot put that value in a path." : "";
    return notice("filter", `This endpoint needs ${missing.name}`, `Its route is ${endpoint.route}.${why}`,
      button(`Set ${missing.name}`, ({ target }) => editFilter(target, endpoint, index < 0 ? { subject } : { index }), "primary"));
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
      return notice("search", "No rows match", "Change the search or the filters to see more.", button("Clear filters", () => clearFilters(endpoint)));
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
  const drawCounts = whenChanged(() => {
    grid.element.tBodies[0].ariaBusy = counts.loading ? "true" : null;
    grid.drawCounts(counts.value);
  });
  const scrollToTop = whenChanged(() => scroller.scrollTo({ top: 0 }));
  const drawFilters = whenChanged((state) => drawFilterBar(chips, endpoint, state, page.error));
  const drawPages = whenChanged((state) => drawPager(pager, endpoint, state, page.value, total.fresh));
  const drawChart = whenChanged((state) => chart.draw(state, bars, total.fresh));

  function load(state) {
    if (lacksVariables(endpoint, state)) return resources.forEach((resource) => resource.clear());
    const counting = summaryPath(endpoint, state, "total"); // apart from the rows, which a slow count must not hold up
    page.want(gridPath(endpoint, state, { captions: true }), (signal) => loadPage(endpoint, state, signal));
    total.want(counting, (signal) => loadTotal(counting, signal));
    const relating = samePagePath(endpoint, state, countFields(counted));
    if (counted.length) counts.want(relating, (signal) => loadCounts(endpoint, counted, relating, signal));
    return state.chart ? bars.want(chartPath(endpoint, state), (signal) => loadGroups(endpoint, state, signal)) : bars.clear();
  }

  function draw() {
    const state = current();
    if (disposed || state.endpoint !== endpoint.name) return;
    const address = href({ ...state, row: null });
    load(state);
    results.setAttribute("aria-busy", String(page.loading));
    toolbar.draw(state);
    search?.draw(state);
    drawFilters([JSON.stringify(state.filters), page.error], state);
    drawRows([address, page.fresh, page.error], state);
    drawCounts([address, page.fresh, counts.value, counts.loading]);
    if (page.fresh) scrollToTop([JSON.stringify([state.filters, state.orderBy, state.skip])]);
    drawPages([address, page.value, total.fresh], state);
    drawChart([address, bars.value, bars.error, bars.loading, total.fresh], lacksVariables(endpoint, state) ? { ...state, chart: null } : state);
    panel.draw(lacksVariables(endpoint, state) ? { ...state, row: null } : state);
  }

  function dispose() {
    disposed = true;
    for (const resource of resources) resource.clear();
    search?.dispose();
    panel.dispose();
  }
  return { endpoint, elements, draw, dispose, hasChanges: panel.hasChanges };
}
