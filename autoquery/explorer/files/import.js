// The dialog that loads a CSV file into an endpoint, all or nothing.
import { current } from "./address.js";
import { encodingOf, readCSV } from "./csv.js";
import { count, counted, fill, h, newId, select } from "./dom.js";
import { upload } from "./http.js";
import { icon, iconButton } from "./icons.js";
import { importPreview } from "./import-preview.js";
import { button, sentence, toast } from "./notice.js";
import { writeTarget } from "./requests.js";
import { writeOf } from "./schema.js";

const modes = { create: "Add the rows", save: "Add rows, and replace those with the same key", patch: "Change these columns in the rows with the same key" };
const codePages = [
  ["windows-1252", "Western"], ["windows-1250", "Central European"], ["windows-1251", "Cyrillic"], ["windows-1253", "Greek"],
  ["windows-1254", "Turkish"], ["macintosh", "Mac Roman"], ["shift_jis", "Japanese"], ["gbk", "Simplified Chinese"],
  ["big5", "Traditional Chinese"], ["euc-kr", "Korean"],
];

export const importWrites = (endpoint) => Object.keys(modes).map((action) => writeOf(endpoint, action)).filter(Boolean);

/** Throws an Error that says why a file cannot be imported. */
async function readBytes(file, { limits }) {
  if (file.size > limits.bodyBytes) throw new Error(`the file has ${counted(file.size, "byte")}, and this endpoint takes ${count(limits.bodyBytes)}`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  if (/^(PK\x03\x04|\xd0\xcf\x11\xe0)/.test(String.fromCharCode(...bytes.subarray(0, 4)))) throw new Error("that is a workbook or an archive; save the sheet as CSV");
  return bytes;
}

function objectionTo({ rows }, { limits }) {
  if (!rows.length) return "The file has no rows below its header.";
  return rows.length > limits.batchItems && `The file has ${count(rows.length)} rows, and this endpoint takes ${count(limits.batchItems)} at once.`;
}

export function openImport(endpoint, { refresh }) {
  const [writes, state, titleId] = [importWrites(endpoint), current(), newId()];
  const chooser = h("input", { type: "file", accept: ".csv,.tsv,.txt,text/csv", hidden: true, "aria-label": "CSV file", onchange: () => choose(chooser.files[0]) });
  const about = h("span.hint", { role: "status" }, "Or drop one here. Its first line names the columns.");
  const encodings = select({ "aria-label": "Encoding", onchange: decode }, codePages);
  const encodingChoice = h("label.encoding", { hidden: true }, "The file is not in Unicode. Choose the encoding in which its letters look right:", encodings);
  const mode = select({ "aria-label": "What to do with the rows" }, writes.map(({ action }) => [action, modes[action]]));
  const [preview, problem] = [h("div.stack"), h("div.problem", { role: "alert" })];
  const [progress, phase] = [h("progress", { "aria-label": "Progress" }), h("span.hint", { role: "status" })];
  const working = h("div.working", { hidden: true, tabindex: -1 }, progress, phase);
  const [pick, start] = [button("Choose a file", () => chooser.click()), button("Import", send, "primary")];
  const dialog = h("dialog.import", { "aria-labelledby": titleId, ondragover: (event) => event.preventDefault(), ondrop: dropped, onclose: closed },
    h("header", {}, h("h2.clip", { id: titleId }, `Import into ${endpoint.label}`), iconButton("close", "Close the import", close)),
    h("div.content", {}, h("div.drop", {}, icon("upload"), chooser, pick, about), encodingChoice, preview),
    problem, h("footer.actions", {}, mode, working, start));
  let chosen; // {file, bytes, encoding}, and once it is decoded {text, table}
  let sending = false;

  const complain = (text) => fill(problem, text && h("p", {}, text));

  function dropped(event) {
    event.preventDefault();
    if (!sending) choose(event.dataTransfer.files[0]);
  }

  function close() {
    dialog.close();
  }

  function closed() {
    removeEventListener("hashchange", close);
    dialog.remove();
  }

  async function choose(file) {
    if (!file) return;
    const own = (chosen = { file });
    start.disabled = encodingChoice.hidden = true;
    start.textContent = "Import";
    about.textContent = file.name;
    fill(preview);
    complain("");
    try {
      own.bytes = await readBytes(file, endpoint);
      own.encoding = encodingOf(own.bytes);
      if (own === chosen) decode();
    } catch (error) {
      if (own === chosen) complain(sentence(error.message));
    }
    chooser.value = ""; // so that the same file can be chosen again, once it is mended
  }

  function decode() {
    chosen.text = new TextDecoder(chosen.encoding ?? encodings.value).decode(chosen.bytes);
    chosen.table = readCSV(chosen.text);
    const { header, rows } = chosen.table;
    const objection = objectionTo(chosen.table, endpoint);
    encodingChoice.hidden = Boolean(chosen.encoding);
    about.textContent = `${chosen.file.name}: ${counted(rows.length, "row")}`;
    fill(preview, header && importPreview(chosen.table));
    complain(objection);
    start.disabled = Boolean(objection);
  }

  function setSending(next) {
    sending = next;
    preview.ariaBusy = String(next);
    working.hidden = !next;
    mode.hidden = next;
    for (const control of [pick, start, encodings]) control.disabled = next;
  }

  /** The server answers only when it has written every row, so its own part has no measure. */
  function showProgress(fraction) {
    if (fraction < 1) progress.value = fraction;
    else progress.removeAttribute("value");
    const text = fraction < 1 ? "Sending the file…" : `Writing ${counted(chosen.table.rows.length, "row")}…`;
    if (phase.textContent !== text) phase.textContent = text;
  }

  function showFailure(error) {
    const placed = error.fields.filter(({ line }) => line);
    const lines = new Set(placed.map(({ line }) => line)).size;
    const wasRefused = error.status >= 400 && error.status < 500; // after any other failure, the rows may have been written
    const outcome = wasRefused ? "Nothing was imported." : "Look at the table before you try again.";
    const text = lines ? `${outcome} Mend ${lines === 1 ? "this line" : `these ${lines} lines`}, and choose the file again.` : `${sentence(error.message)} ${outcome}`;
    fill(preview, importPreview(chosen.table, placed));
    complain(text);
    if (!wasRefused) refresh();
    if (dialog.open) (lines ? preview.firstChild : start).focus();
    else toast(`${sentence(error.message)} ${outcome}`);
  }

  async function send() {
    const write = writeOf(endpoint, mode.value);
    // The server gets the very text that the preview showed, whatever the file's encoding.
    const body = chosen.encoding ? chosen.bytes : chosen.text;
    complain("");
    setSending(true);
    showProgress(0);
    working.focus(); // the button that had the focus is disabled now
    try {
      const written = await upload(writeTarget(endpoint, state, write).path, { method: write.method, body, onProgress: showProgress });
      close();
      toast(`${counted(written.length, "row")} imported.`);
      refresh();
    } catch (error) {
      setSending(false);
      showFailure(error);
    }
  }

  start.disabled = true;
  addEventListener("hashchange", close);
  document.body.append(dialog);
  dialog.showModal();
  pick.focus();
}
