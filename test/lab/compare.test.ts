import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { simulated } from "../../lab/compare/simulated.ts";
import { WORKLOADS } from "../../lab/compare/workloads.ts";
import { ROOT } from "../support/processes.ts";

// What real YARN and Spark did under Dataproc's algorithm, which no change to the engine outdates.
const RUNS = JSON.parse(readFileSync(join(ROOT, "test/fixtures/lab/compared.json"), "utf8"));

it.each(Object.keys(WORKLOADS))("the simulator agrees with the lab's recorded run of %s", (name) => {
  const { workerHours, meanJobS, starts } = RUNS[name];
  const outcome = simulated(WORKLOADS[name], "built-in", starts);
  expect(Math.abs(outcome.workerHours / workerHours - 1)).toBeLessThan(0.1);
  expect(Math.abs(outcome.meanJobS / meanJobS - 1)).toBeLessThan(0.15);
});
