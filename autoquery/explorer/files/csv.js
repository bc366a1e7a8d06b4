// Reads a CSV file for its preview. The server reads it again and is the judge, so nothing here is an error.

const separators = [",", ";", "\t", "|"];
const lineBreak = /\r\n?|\n/g;

/** The encoding that the bytes show, or undefined for a code page, of which they do not say which. */
export function encodingOf(bytes) {
  const [first, second] = bytes;
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return "utf-16be";
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    return "utf-8";
  } catch {
    return undefined;
  }
}

/** The separator that the header has most of outside quotes. */
function guessSeparator(header) {
  const bare = header.replace(/"[^"]*"/g, "");
  return separators.toSorted((a, b) => bare.split(b).length - bare.split(a).length)[0];
}

/** Yields {line, cells} for each record, from the text's position at. */
function* records(text, at, separator) {
  let line = (text.slice(0, at).match(lineBreak)?.length ?? 0) + 1;

  function quoted() {
    let end = text.indexOf('"', at + 1);
    while (end >= 0 && text[end + 1] === '"') end = text.indexOf('"', end + 2);
    if (end < 0) end = text.length;
    const cell = text.slice(at + 1, end);
    line += cell.match(lineBreak)?.length ?? 0;
    at = end + 1;
    return cell.replaceAll('""', '"') + bare().trim();
  }

  function bare() {
    const start = at;
    while (at < text.length && text[at] !== separator && text[at] !== "\r" && text[at] !== "\n") at++;
    return text.slice(start, at);
  }

  while (at < text.length) {
    const record = { line, cells: [] };
    do {
      if (separator !== " " && text.startsWith(' "', at)) at++;
      record.cells.push(text[at] === '"' ? quoted() : bare());
    } while (text[at++] === separator);
    if (text[at - 1] === "\r" && text[at] === "\n") at++;
    line++;
    if (record.cells.some((cell) => cell.trim())) yield record;
  }
}

/** Returns the header and the rows, each with the number of the line where it starts. */
export function readCSV(text) {
  const [named, separator] = /^\s*"?sep=([^\r\n])[^\r\n]*/i.exec(text) ?? [""];
  const [firstLine] = /^.*[^\s,;|"].*$/m.exec(text.slice(0, 100_000)) ?? [""];
  const [header, ...rows] = records(text, named.length, separator ?? guessSeparator(firstLine));
  return { header, rows };
}
