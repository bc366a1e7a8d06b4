import { stored } from "./storage.js";

const chosen = stored("localStorage", "sesame.theme");

export function applyTheme() {
  document.documentElement.dataset.theme = chosen.get();
}

/** Switches between the system's theme and the other one. */
export function switchTheme() {
  const [system, other] = matchMedia("(prefers-color-scheme: dark)").matches ? ["dark", "light"] : ["light", "dark"];
  chosen.set((chosen.get() || system) === system ? other : "");
  applyTheme();
}
