import { h } from "./dom.js";
import { token } from "./http.js";
import { button } from "./notice.js";
import { popover } from "./popover.js";

export function tokenForm(onChange) {
  const input = h("input", { type: "password", id: "token", required: true, autocomplete: "off" });
  const set = (value) => {
    token.set(value);
    onChange();
  };
  const onsubmit = (event) => {
    event.preventDefault();
    set(input.value.trim().replace(/^Bearer\s+/i, ""));
  };
  return h("form.stack.token-form", { onsubmit }, h("label", { for: "token" }, "Bearer token"), input,
    h("div.actions", {}, h("span.hint", {}, "Kept only in this tab."), token.get() && button("Forget", () => set("")), h("button.primary", {}, "Use token")));
}

export function askForToken(anchor, onChange) {
  const dialog = popover(anchor, "Bearer token", tokenForm(() => {
    dialog.close();
    onChange();
  }));
}
