// The syntax of AutoQuery's query strings and lists.

/** Escapes a part of a URL. Commas stay readable, and no quote is left for a shell to trip on. */
export function escape(text) {
  return encodeURIComponent(text.toWellFormed()).replaceAll("%2C", ",").replaceAll("'", "%27");
}

export const joinPairs = (pairs, separator = "&") => pairs.map(([name, value]) => `${escape(name)}=${escape(value)}`).join(separator);

export const queryString = (pairs) => (pairs.length ? `?${joinPairs(pairs)}` : "");

export function joinList(items) {
  return items.map((item) => (/^$|^\s|\s$|[,"[\]]/.test(item) ? `"${item.replaceAll('"', '""')}"` : item)).join(",");
}

/** The reverse of joinList. It drops the spaces that people type around an item. */
export function splitList(text) {
  if (!text.trim()) return [];
  const items = [...`${text},`.matchAll(/\s*(?:"((?:[^"]|"")*)"\s*|([^,]*)),/gy)];
  return items.map(([, quoted, plain]) => quoted?.replaceAll('""', '"') ?? plain.trim());
}
