import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { zipSync } from "fflate";
import { z } from "zod";
import { moduleFiles } from "../infra/module/index.ts";
import { bundle } from "../src/report/bundle.ts";
import { FRAMEWORK, FUNCTION_BUNDLE } from "./function-bundle.ts";
import { functionLock } from "./function-lock.ts";

rmSync("dist", { recursive: true, force: true });
// `npm run typecheck` checks the types.
const compile = ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json", "--noCheck"];
execFileSync(process.execPath, compile, { stdio: "inherit" });
chmodSync("dist/src/cli/main.js", 0o755);
writeFileSync("dist/src/report/browser/main.js", bundle("main.ts"));
writeFileSync("dist/src/report/browser/page.css", bundle("page.css"));

await build({ ...FUNCTION_BUNDLE, entryPoints: ["functions/index.ts"], outfile: "dist/function/index.js" });
const installed = readFileSync(`node_modules/${FRAMEWORK}/package.json`, "utf8");
const { version } = z.object({ version: z.string() }).parse(JSON.parse(installed));
const manifest = {
  name: "dataproc-autoscaler-function",
  private: true,
  main: "index.js",
  dependencies: { [FRAMEWORK]: version },
};
writeFileSync("dist/function/package.json", `${JSON.stringify(manifest, null, 2)}\n`);
const lock = functionLock(JSON.parse(readFileSync("package-lock.json", "utf8")), manifest);
writeFileSync("dist/function/package-lock.json", `${JSON.stringify(lock, null, 2)}\n`);

// A zip file holds local time. A fixed one keeps the archive the same, so that an unchanged build plans no change.
const files = Object.fromEntries(
  ["index.js", "package.json", "package-lock.json"].map((name) => [name, readFileSync(`dist/function/${name}`)]),
);
writeFileSync("dist/function.zip", zipSync(files, { mtime: new Date(2000, 0, 1, 12) }));

mkdirSync("dist/module");
for (const [name, text] of Object.entries(moduleFiles())) writeFileSync(`dist/module/${name}`, text);
