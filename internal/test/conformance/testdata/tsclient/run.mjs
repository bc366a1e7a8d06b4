// Usage: node run.mjs BASE_URL EMPTY_FOLDER
// Generates types from the API's document, compiles queries.ts against them as tsc --strict does, and runs it.
// The generator and the compiler share one process, because loading TypeScript is much of the time.
import { copyFile, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import openapiTS, { astToString } from "openapi-typescript";
import ts from "typescript";

const [baseUrl, folder] = process.argv.slice(2);
const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const headers = { Authorization: "Bearer crew" };

const document = await (await fetch(`${baseUrl}/openapi.json`, { headers })).json();
await writeFile(join(folder, "api.ts"), astToString(await openapiTS(document)));
await writeFile(join(folder, "package.json"), '{"type":"module"}');
await copyFile(here("queries.ts"), join(folder, "queries.ts"));
await symlink(here("node_modules"), join(folder, "node_modules"), "junction");

const program = ts.createProgram([join(folder, "queries.ts")], {
  strict: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
  lib: ["lib.es2022.d.ts", "lib.dom.d.ts"],
  types: [],
  skipLibCheck: true, // api.ts is no library, so it is checked
});
const problems = ts.getPreEmitDiagnostics(program);
if (problems.length > 0) {
  console.error(ts.formatDiagnostics(problems, ts.createCompilerHost({})));
  process.exit(1);
}
program.emit();

const { ask } = await import(pathToFileURL(join(folder, "queries.js")));
console.log(JSON.stringify(await ask(baseUrl, headers)));
