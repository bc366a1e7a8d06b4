import { parse, stringify } from "./json.js";
import { stored } from "./storage.js";

// This file is at {root}/explorer.files/{version}/, whatever prefix the API has.
export const root = new URL("../..", import.meta.url).href.slice(0, -1);

/** The bearer token, which lasts as long as the tab. */
export const token = stored("sessionStorage", `sesame.token ${root}`);

export class Failure extends Error {
  constructor(status, { message, errorCode, errors }) {
    super(message);
    Object.assign(this, { status, code: errorCode, fields: errors ?? [] });
  }
}

function headersFor(contentType) {
  const headers = { Accept: "application/json" };
  // A header is a string of bytes, so other characters go as their UTF-8.
  if (token.get()) headers.Authorization = `Bearer ${String.fromCharCode(...new TextEncoder().encode(token.get()))}`;
  if (contentType) headers["Content-Type"] = contentType;
  return headers;
}

const unreachable = () => new Failure(0, { message: "the server cannot be reached" });
const refusal = ({ status, statusText }, json) => new Failure(status, { message: `the server answered ${status} ${statusText}`.trim(), ...json?.responseStatus });

/** Sends a request, and throws a Failure unless it succeeds. */
export async function send(path, { method, body, signal } = {}) {
  let response;
  try {
    response = await fetch(root + path, { method, headers: headersFor(body && "application/json"), signal, body: body && stringify(body), cache: "no-store" });
  } catch {
    throw unreachable();
  }
  if (response.ok) return response;
  throw refusal(response, await response.json().catch(() => null));
}

/** Sends CSV, and returns an entry for each row that was written. It does not use fetch, which tells of no progress. */
export function upload(path, { method, body, onProgress }) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(method, root + path);
    request.responseType = "json";
    for (const [name, value] of Object.entries(headersFor("text/csv"))) request.setRequestHeader(name, value);
    request.upload.addEventListener("progress", ({ loaded, total }) => onProgress(loaded / total));
    request.addEventListener("error", () => reject(unreachable()));
    request.addEventListener("load", () => (Array.isArray(request.response) ? resolve(request.response) : reject(refusal(request, request.response))));
    request.send(body);
  });
}

/** Like send, and returns the body with its numbers exact. */
export async function call(path, options) {
  const response = await send(path, options);
  const body = await response.text().then(parse).catch(() => null);
  if (body instanceof Map) return body;
  throw new Failure(response.status, { message: "the server's answer is not the JSON that was expected" });
}
