// Elements are built only here, and strings become text nodes, so no value is ever parsed as markup.

/** Builds an element from "tag.class", attributes (a function listens to an event) and children. */
export function h(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.className = classes.join(" ");
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  return children.length ? fill(element, ...children) : element;
}

/** Like h, for a drawing. */
export function svg(tag, attributes = {}, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) if (value != null) element.setAttribute(name, value);
  return fill(element, ...children);
}

/** Replaces an element's children. Arrays are flattened; false, null and "" are left out. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

/** Like fill, but the control with the same data-id gets the focus back, or else the first one. */
export function refill(element, ...children) {
  const focused = element.contains(document.activeElement) && document.activeElement;
  fill(element, ...children);
  if (!focused) return;
  const controls = [...element.querySelectorAll("[data-id]:not(:disabled)")];
  (controls.find((control) => control.dataset.id === focused.dataset.id) ?? controls[0])?.focus();
}

/** Builds a select from [value, label] pairs. */
export function select(attributes, options, value) {
  const element = h("select", attributes, options.map(([key, label]) => h("option", { value: key }, label)));
  if (options.some(([key]) => key === value)) element.value = value;
  return element;
}

let lastId = 0;
export const newId = () => `id${++lastId}`;

/** Wraps draw so that it runs only when its first argument, a list, holds something new. */
export function whenChanged(draw) {
  let last;
  return (inputs, ...rest) => {
    if (last && inputs.every((input, i) => input === last[i])) return;
    last = inputs;
    draw(...rest);
  };
}

const typingPause = 180; // milliseconds

/** Wraps act so that it runs once typing has paused. flush runs it at once instead, and cancel not at all. */
export function debounced(act) {
  let timer;
  const cancel = () => clearTimeout(timer);
  function soon() {
    cancel();
    timer = setTimeout(act, typingPause);
  }
  function flush() {
    cancel();
    act();
  }
  return Object.assign(soon, { cancel, flush });
}

export const count = (n) => n.toLocaleString("en-US");
export const counted = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;

/** The form in which names are searched and compared, which is the API's. */
export const fold = (name) => name.toLowerCase().replace(/[\s_]/g, "");
