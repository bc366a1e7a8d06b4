import { h } from "./dom.js";

const gap = 6;
const margin = 8;

/** Calls listener on a press outside a modal dialog. A press, not a click: selecting text may end outside. */
export function onPressOutside(dialog, listener) {
  dialog.addEventListener("mousedown", (event) => {
    const box = dialog.getBoundingClientRect();
    const inside = event.clientX >= box.left && event.clientX <= box.right && event.clientY >= box.top && event.clientY <= box.bottom;
    if (event.target !== dialog || inside) return;
    event.preventDefault();
    listener();
  });
}

/** Opens a modal dialog beside anchor. The browser keeps the focus in it, closes it on Escape and gives the focus back. */
export function popover(anchor, label, ...content) {
  const dialog = h("dialog.popover", { "aria-label": label }, content);
  const close = () => dialog.close();
  addEventListener("hashchange", close);
  dialog.addEventListener("close", () => {
    removeEventListener("hashchange", close);
    dialog.remove();
  });
  onPressOutside(dialog, close);
  const box = anchor.getBoundingClientRect();
  document.body.append(dialog);
  dialog.showModal();
  const fitsBelow = box.bottom + gap + dialog.offsetHeight <= innerHeight - margin;
  const top = fitsBelow ? box.bottom + gap : box.top - gap - dialog.offsetHeight;
  const left = box.left + dialog.offsetWidth <= innerWidth - margin ? box.left : Math.min(box.right, innerWidth - margin) - dialog.offsetWidth;
  dialog.style.setProperty("--top", `${Math.max(margin, top)}px`);
  dialog.style.setProperty("--left", `${Math.max(margin, left)}px`);
  return dialog;
}
