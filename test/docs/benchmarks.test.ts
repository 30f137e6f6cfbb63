import { dirname, join } from "node:path";
import { expect, it } from "vitest";
import { TRACE } from "../bench/trace.ts";
import { ROOT, run, scratchFile } from "../support/processes.ts";
import { usesOf } from "./pages.ts";

/** For each command, the words that make it short, and a row that it then prints. */
const SHORT = {
  "bench -- TRACES": [["--only", "common"], /^mine, spark +\d/m],
  "bench -- --event-logs FOLDER --only job-logs": [[], /^sales-4-cores\.zstd +\d/m],
  "bench:backtest -- TRACES": [["--hours", "1"], /^hours +\d+%/m],
  "bench:quota": [["--", "--jobs", "4"], /^ours, with quota +\d of 6/m],
  "bench:fleet": [["--", "load"], /^function +\d/m],
  "bench:logs": [["--", "--only", "50 MiB"], /^50 MiB, usual +plain +\d/m],
};

const commands = usesOf("npm").flatMap(([, ...words]) => (words[0]?.startsWith("bench") ? words.join(" ") : []));

it.each(commands)("the manual's `npm run %s` prints its figures", async (command) => {
  const [shortening, row] = SHORT[command];
  const folders = {
    TRACES: dirname(scratchFile("mine.csv", TRACE)),
    FOLDER: join(ROOT, "test/fixtures/event-logs/sales-4-cores.zstd"),
  };
  const words = command.split(" ").map((word) => folders[word] ?? word);
  // A script's own build would take dist/ away from the other tests.
  const { code, stdout, stderr } = await run("npm", ["run", "-s", "--ignore-scripts", ...words, ...shortening]);
  expect(code, stderr).toBe(0);
  expect(stdout).toMatch(row);
  expect(stdout).not.toMatch(/NaN|undefined/);
});
