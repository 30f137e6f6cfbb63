import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { simulated } from "../../lab/compare/simulated.ts";
import { WORKLOADS } from "../../lab/compare/workloads.ts";
import { ROOT } from "../support/processes.ts";

// What real YARN and Spark did under Dataproc's algorithm, which no change to the engine outdates.
const runsIn = (file) => Object.entries(JSON.parse(readFileSync(join(ROOT, "test/fixtures/lab", file), "utf8")));

function expectAgreement(name, { workerHours, meanJobS, starts }, startWaitS) {
  const outcome = simulated(WORKLOADS[name], "built-in", { ...starts, startWaitS });
  expect(Math.abs(outcome.workerHours / workerHours - 1)).toBeLessThan(0.1);
  expect(Math.abs(outcome.meanJobS / meanJobS - 1)).toBeLessThan(0.15);
}

describe("the simulator agrees with the lab's recorded run", () => {
  it.each(runsIn("compared-short-wait.json"))("of %s", (name, run) => expectAgreement(name, run));

  it.each(runsIn("compared.json"))("of %s, where Spark waited 30 s of the wall clock for executors", (name, run) =>
    expectAgreement(name, run, 30 * WORKLOADS[name].speed),
  );
});
