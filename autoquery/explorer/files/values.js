// Values as people read them.
import { count, counted, h } from "./dom.js";
import { imageFormat, picture, thumbnail } from "./image.js";
import { isDocument, stringify } from "./json.js";
import { holdsDocument, isClock, isDate } from "./schema.js";

const longestCell = 200;
const instant = /^(\d{4}-\d\d-\d\d)T(\d\d:\d\d:\d\d(?:\.\d+)?)(?:Z|([+-]\d\d:\d\d))$/;

/** A value as the API reads it in an argument. */
export function argumentText(column, value) {
  return isDocument(value) || column.type === "json" ? stringify(value) : String(value);
}

/** Drops the T and the Z of a time, and changes nothing else. The API reads the result as the same instant. */
export function timeText(text) {
  const [, day, time, zone = ""] = instant.exec(text) ?? [];
  return day ? `${day} ${time}${zone}` : text;
}

/** A value in full, as a form's field holds it. */
export function fullText(column, value) {
  if (holdsDocument(column) || isDocument(value)) return stringify(value, Array.isArray(value) && !value.some(isDocument) ? "" : "  ");
  if (column.type !== "time") return String(value);
  const text = timeText(String(value));
  return isDate(column) ? text.replace(/ 00:00:00([+-]\d\d:\d\d)?$/, "") : text;
}

function bytesPreview(base64) {
  try {
    const size = Math.floor((base64.replace(/=+$/, "").length * 3) / 4);
    const format = imageFormat(base64);
    if (format) return [thumbnail(base64), h("span.faint", {}, `${format}, ${counted(size, "byte")}`)];
    const start = [...atob(base64.slice(0, 8))].map((byte) => byte.charCodeAt(0).toString(16).padStart(2, "0"));
    return [h("span.code", {}, start.join(" "), size > start.length && "…"), " ", h("span.faint", {}, counted(size, "byte"))];
  } catch {
    return oneLine(base64); // SQLite lets any column hold anything
  }
}

/** Shortens text, and gives control characters a visible shape. */
export function oneLine(text) {
  const short = text.length > longestCell ? `${text.slice(0, longestCell).toWellFormed()}…` : text;
  return short.replace(/\r?\n/g, " ↵ ").replace(/[\0-\x1f]/g, (control) => String.fromCharCode(0x2400 + control.charCodeAt(0)));
}

/** What stands in for a value that has nothing to show. */
function absence(value) {
  if (value === undefined) return h("span.faint", {}, "–");
  if (value === null) return h("span.null", {}, "NULL");
  if (value === "") return h("span.empty", {}, "empty");
  return typeof value === "string" && /^ +$/.test(value) && h("span.empty", {}, counted(value.length, "space"));
}

/** A value on one line. */
export function brief(column, value) {
  const absent = absence(value);
  if (absent) return absent;
  if (holdsDocument(column) || isDocument(value)) return h("span.code", {}, oneLine(stringify(value)));
  if (column.type === "bytes" && typeof value === "string") return bytesPreview(value);
  const text = oneLine(fullText(column, value));
  if (column.type === "time" && instant.test(value)) return [text.slice(0, 10), h("span.faint", {}, text.slice(10))];
  if (column.type === "uuid") return h("span.code", {}, text);
  if (column.enum) return h("span.tag", {}, text);
  return value === false ? h("span.faint", {}, text) : text;
}

/** A value with nothing cut off. */
export function whole(column, value) {
  const coded = holdsDocument(column) || isDocument(value) || column.type === "bytes" || column.type === "uuid";
  const shown = column.type === "bytes" && typeof value === "string" && picture(value);
  return absence(value) || [shown, h(coded ? "span.code" : "span", {}, fullText(column, value))];
}

export function typeText(value) {
  if (isDate(value)) return "date";
  if (isClock(value)) return "time of day";
  const names = { time: "time, UTC", bytes: "bytes, base64", json: "JSON", uuid: "UUID" };
  return value.enum ? `one of ${count(value.enum.length)}` : names[value.type] ?? value.type;
}
