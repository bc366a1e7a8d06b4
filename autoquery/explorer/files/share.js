// Taking a query elsewhere: as a URL, as a curl command, and as CSV.
import { current } from "./address.js";
import { count, h } from "./dom.js";
import { root, send, token } from "./http.js";
import { button, sentence, toast } from "./notice.js";
import { popover } from "./popover.js";
import { csvPath, publicPath } from "./requests.js";

const shellWord = (text) => `'${text.replaceAll("'", `'\\''`)}'`;

// The token stays out of the command, which tends to be pasted into chats and shell histories.
function curl(url) {
  const words = ["curl", /[[\]{}]/.test(url) && "--globoff", token.get() && '-H "Authorization: Bearer $SESAME_TOKEN"', shellWord(url)];
  return words.filter(Boolean).join(" ");
}

function copyable(label, text) {
  const code = h("pre.code", { "aria-label": label }, text);
  const copy = button("Copy", async () => {
    try {
      await navigator.clipboard.writeText(text);
      copy.textContent = "Copied";
    } catch { // only HTTPS and localhost have a clipboard
      getSelection().selectAllChildren(code);
      copy.textContent = "Selected";
    }
  }, "quiet");
  copy.addEventListener("blur", () => (copy.textContent = "Copy"));
  copy.setAttribute("aria-live", "polite");
  return h("section", { role: "group", "aria-label": label }, h("header", {}, h("h2", {}, label), copy), code);
}

export function showRequest(anchor, endpoint) {
  const url = root + publicPath(endpoint, current());
  popover(anchor, "Request", h("div.stack.request", {}, copyable("URL", url), copyable("curl", curl(url))));
}

/** Downloads every row that matches. A link lets the browser stream to disk, but cannot carry a token. */
export async function downloadCSV(endpoint, total) {
  const path = csvPath(endpoint, current());
  const save = (href) => h("a", { href, download: `${endpoint.label}.csv` }).click();
  try {
    if (token.get()) {
      toast("Downloading…");
      const blob = URL.createObjectURL(await (await send(path)).blob());
      save(blob);
      setTimeout(() => URL.revokeObjectURL(blob), 60_000);
    } else {
      save(root + path);
    }
    if (total > endpoint.limits.export) toast(`The file has the first ${count(endpoint.limits.export)} of ${count(total)} rows, which is this endpoint's limit.`);
  } catch (error) {
    toast(`The download failed. ${sentence(error.message)}`);
  }
}
