import { h, svg } from "./dom.js";

const outlines = {
  alert: "M8 2 1.5 13.5h13zM8 6.5v3M8 11.5v.01",
  chart: "M2.5 2.5v11M5.5 4.5h8M5.5 8h5.5M5.5 11.5h3",
  close: "m4 4 8 8M12 4l-8 8",
  code: "M5.5 4.5 2 8l3.5 3.5M10.5 4.5 14 8l-3.5 3.5",
  columns: "M2.5 3h11v10h-11zM6.2 3v10M9.8 3v10",
  down: "M8 3v10M4.5 9.5 8 13l3.5-3.5",
  download: "M8 2.5v7.5M5 7l3 3 3-3M3 13h10",
  filter: "M2.5 4.5h11M4.5 8h7M6.5 11.5h3",
  first: "M11.5 4 7.5 8l4 4M4.5 4v8",
  home: "M2.5 2.5h4v4h-4zM9.5 9.5h4v4h-4zM6.5 4.5h5v5",
  key: "M7.5 8.5 13 3M11 5l1.8 1.8M8.2 10.5a2.85 2.85 0 1 1-5.7 0 2.85 2.85 0 0 1 5.7 0",
  last: "m4.5 4 4 4-4 4M11.5 4v8",
  line: "m2 11.5 4-5 3.5 3L14 4",
  menu: "M2.5 4h11M2.5 8h11M2.5 12h11",
  next: "m6 4 4 4-4 4",
  open: "M9.5 3H13v3.5M13 3 9.3 6.7M6.5 13H3V9.5M3 13l3.7-3.7",
  plus: "M8 3v10M3 8h10",
  previous: "M10 4 6 8l4 4",
  refresh: "M13 8a5 5 0 1 1-1.6-3.7L13 5.8M13 2.5v3.3H9.7",
  search: "m10.5 10.5 3 3M11.5 7a4.5 4.5 0 1 1-9 0 4.5 4.5 0 0 1 9 0",
  table: "M2.5 3h11v10h-11zM2.5 6.5h11M6.5 6.5V13",
  theme: "M13.5 9.3A5.6 5.6 0 0 1 6.7 2.5a5.7 5.7 0 1 0 6.8 6.8",
  up: "M8 13V3M4.5 6.5 8 3l3.5 3.5",
  upload: "M8 10V2.5M5 5.5l3-3 3 3M3 13h10",
  view: "M1.5 8S4 3.5 8 3.5 14.5 8 14.5 8 12 12.5 8 12.5 1.5 8 1.5 8M9.7 8a1.7 1.7 0 1 1-3.4 0 1.7 1.7 0 0 1 3.4 0",
};

export const icon = (name) => svg("svg", { viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: outlines[name] }));

/** A button that shows only an icon. */
export function iconButton(name, label, onclick, attributes = {}) {
  return h("button.icon", { type: "button", "aria-label": label, title: label, "data-id": label, onclick, ...attributes }, icon(name));
}

export const logo = () => h("img.logo", { src: new URL("icon.svg", import.meta.url), alt: "" });
