// Empty states, errors and passing messages.
import { h } from "./dom.js";
import { icon } from "./icons.js";

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1) + (/[.?!]$/.test(text) ? "" : ".");

export const button = (label, onclick, kind = "") => h(`button${kind && `.${kind}`}`, { type: "button", "data-id": label, onclick }, label);

export function notice(iconName, title, detail, ...actions) {
  return h("div.notice", { role: iconName === "alert" ? "alert" : "status" },
    h("span.emblem", {}, icon(iconName)), h("h2", {}, title), detail && h("p", {}, detail), h("div.actions", {}, actions));
}

export function failureNotice(title, error, ...actions) {
  return notice("alert", title, error.fields?.length ? error.message : sentence(error.message), ...actions);
}

let timer;

export function toast(text) {
  const element = document.getElementById("toast");
  element.textContent = text;
  clearTimeout(timer);
  timer = setTimeout(() => element.replaceChildren(), 3000 + 40 * text.length);
}
