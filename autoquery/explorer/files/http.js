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

/** Sends a request, and throws a Failure unless it succeeds. */
export async function send(path, { method, body, signal } = {}) {
  const headers = { Accept: "application/json" };
  // A header is a string of bytes, so other characters go as their UTF-8.
  if (token.get()) headers.Authorization = `Bearer ${String.fromCharCode(...new TextEncoder().encode(token.get()))}`;
  if (body) headers["Content-Type"] = "application/json";
  let response;
  try {
    response = await fetch(root + path, { method, headers, signal, body: body && stringify(body), cache: "no-store" });
  } catch {
    throw new Failure(0, { message: "the server cannot be reached" });
  }
  if (response.ok) return response;
  const told = await response.json().then((json) => json?.responseStatus, () => null);
  throw new Failure(response.status, { message: `the server answered ${response.status} ${response.statusText}`.trim(), ...told });
}

/** Like send, and returns the body with its numbers exact. */
export async function call(path, options) {
  const response = await send(path, options);
  const body = await response.text().then(parse).catch(() => null);
  if (body instanceof Map) return body;
  throw new Failure(response.status, { message: "the server's answer is not the JSON that was expected" });
}
