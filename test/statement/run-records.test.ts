import { expect, it } from "vitest";
import { lastRuns } from "../../src/control/runs/memory.ts";
import { costOf } from "../../src/report/runs.ts";
import { job, policy, SCOPE } from "../support/world.ts";
import { estate } from "./month.ts";

it.each([
  ["grows and shrinks", job(0, [200, 60], [8, 120])],
  ["ends at its largest", job(0, [2000, 90])],
])("a run that %s has the same hours and cost in its own record as in the statement", async (_, work) => {
  const w = await estate({ policies: [policy({ strategy: { type: "adaptive" } })] });
  const cluster = w.add({ name: "orders-20260310", jobs: [work] });
  do await w.run(1);
  while (!cluster.model.finished);
  w.wait(0.5);
  const { billed } = cluster.model.hours;
  w.sandbox.deleteCluster(cluster);
  w.wait(0.5);
  await w.tick();
  const [run] = await lastRuns(w.store, SCOPE, "orders", w.sandbox.nowMs);
  const [row] = (await w.statement()).rows;
  expect(row.workerHours).toBeCloseTo(billed, 2);
  expect(run.workerHours).toBeCloseTo(billed, 1);
  expect(costOf(run)).toBeCloseTo(row.dollars, 2);
});
