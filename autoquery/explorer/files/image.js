// Images in bytes. They are drawn on a canvas, so the Content-Security-Policy needs to allow no data: or blob: address.
import { h } from "./dom.js";

// Only formats of plain pixels. SVG is a document, which can hold scripts.
const signatures = {
  PNG: /^\x89PNG\r\n\x1a\n/, JPEG: /^\xff\xd8\xff/, GIF: /^GIF8[79]a/, WebP: /^RIFF.{4}WEBP/s, AVIF: /^.{4}ftypavif/s, BMP: /^BM.{4}\0{4}/s,
};
// Microsoft Access puts a header before a bitmap, and databases that came from it, such as Northwind, still have that.
const accessHeader = { start: "\x15\x1c", length: 78 };
const sniffed = 128; // characters of base64, enough for that header and a signature

function sniff(base64) {
  let head;
  try {
    head = atob(base64.slice(0, sniffed));
  } catch {
    return undefined;
  }
  const offset = head.startsWith(accessHeader.start) ? accessHeader.length : 0;
  const format = Object.keys(signatures).find((name) => signatures[name].test(head.slice(offset)));
  return format && { format, offset };
}

export const imageFormat = (base64) => sniff(base64)?.format;

async function paint(canvas, base64, longestSide) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  const bitmap = await createImageBitmap(new Blob([bytes.subarray(sniff(base64).offset)]));
  const scale = Math.min(1, longestSide / Math.max(bitmap.width, bitmap.height));
  canvas.width = Math.ceil(bitmap.width * scale);
  canvas.height = Math.ceil(bitmap.height * scale);
  canvas.ariaLabel += `, ${bitmap.width} by ${bitmap.height} pixels`;
  const context = canvas.getContext("2d");
  context.imageSmoothingQuality = "high";
  context.drawImage(bitmap, 0, 0, canvas.width, canvas.height);
  bitmap.close();
}

// One at a time, since a page of photographs takes gigabytes when decoded.
let queue = Promise.resolve();

/** The picture in base64, or undefined if that holds none. One that turns out to be damaged removes itself. */
function image(kind, base64, longestSide) {
  const format = imageFormat(base64);
  if (!format) return undefined;
  const canvas = h(`canvas.${kind}`, { role: "img", "aria-label": `${format} image`, "aria-busy": "true", width: 1, height: 1 });
  queue = queue
    .then(() => canvas.isConnected && paint(canvas, base64, longestSide))
    .then(() => canvas.removeAttribute("aria-busy"), () => canvas.remove());
  return canvas;
}

export const thumbnail = (base64) => image("thumbnail", base64, 160);
export const picture = (base64) => image("picture", base64, 1200);
