// Makes what the package has beside `src`: its types, and a copy for `require`.

import { execFileSync } from "node:child_process";
import { appendFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

/** @param {...string} flags */
const tsc = (...flags) => execFileSync(process.execPath, [fileURLToPath(import.meta.resolve("typescript/bin/tsc")), ...flags], { stdio: "inherit" });

for (const folder of ["types", "cjs"]) rmSync(folder, { recursive: true, force: true });
tsc();
tsc("--module", "commonjs", "--moduleResolution", "node10", "--emitDeclarationOnly", "false", "--noCheck", "--outDir", "cjs");
writeFileSync("cjs/package.json", '{"type": "commonjs"}\n');
// As with elkjs and the extensions of Cytoscape.js, `require` gives the default export itself.
for (const entry of ["elk", "cytoscape"]) {
  appendFileSync(`cjs/${entry}.js`, 'module.exports = Object.defineProperty(Object.assign(exports.default, exports), "__esModule", { value: true });\n');
}
