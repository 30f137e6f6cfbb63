import { describe, expect, it } from "vitest";
import { decision, MINUTE, NOW, samples, size } from "../../support/engine.ts";
import { actions, directWorld, job, policy, sized } from "../../support/world.ts";

const open = (fields) => ({ name: "office", cron: "0 11 * * *", duration: "2h", ...fields });
const idle = samples({ available: 100 });
const backlog = samples({ allocated: 100, pending: 400 });

describe("open windows, on a cluster of 10 with bounds of 4 to 42", () => {
  const under = (monitored, limits, rest) =>
    decision(monitored, { policy: { secondary: { min: 2, max: 40 }, schedules: limits.map(open) }, ...rest });

  it.each([
    ["a floor grows it", idle, [{ minWorkers: 20 }], 20, "schedule"],
    ["a floor cuts a shrink short", idle, [{ minWorkers: 6 }], 6, "low-utilization"],
    ["a floor holds it", idle, [{ minWorkers: 10 }], 10, "schedule"],
    ["a floor lets it grow further", backlog, [{ minWorkers: 20 }], 42, "backlog"],
    ["a floor needs no metrics", [], [{ minWorkers: 20 }], 20, "schedule"],
    ["a floor stays below the maximum", idle, [{ minWorkers: 99 }], 42, "schedule"],
    ["a ceiling cuts growth short", backlog, [{ maxWorkers: 15 }], 15, "backlog"],
    ["a ceiling shrinks it under a backlog", backlog, [{ maxWorkers: 6 }], 6, "schedule"],
    ["a ceiling stays above the minimum", backlog, [{ maxWorkers: 0 }], 4, "schedule"],
    ["a ceiling waits for metrics", [], [{ maxWorkers: 6 }], 10, "metrics-missing"],
    ["the highest floor holds", idle, [{ minWorkers: 15 }, { minWorkers: 30 }, { minWorkers: 20 }], 30, "schedule"],
    ["the lowest ceiling holds", backlog, [{ maxWorkers: 30 }, { maxWorkers: 15 }, { maxWorkers: 20 }], 15, "backlog"],
    ["a floor wins over a ceiling", idle, [{ maxWorkers: 6 }, { minWorkers: 20 }], 20, "schedule"],
    ["that floor is then the ceiling", backlog, [{ maxWorkers: 6 }, { minWorkers: 20 }], 20, "backlog"],
    ["a skipped date has no floor", idle, [{ minWorkers: 20, skipDates: ["2026-03-02"] }], 4, "low-utilization"],
    ["a ceiling does not come early", backlog, [{ maxWorkers: 15, cron: "1 12 * * *" }], 42, "backlog"],
  ])("%s", (_, monitored, limits, workers, reason) => {
    expect(under(monitored, limits)).toMatchObject({ target: size(2, workers - 2), reason });
  });

  it("a floor does not wait for the cooldown", () => {
    const justResized = { state: { settledAtMs: NOW - MINUTE } };
    expect(under(idle, [], justResized).reason).toBe("cooldown");
    expect(under(idle, [{ minWorkers: 20 }], justResized).target).toEqual(size(2, 18));
  });

  it("a floor below the minimum is not given as the reason", () => {
    expect(under(idle, [{ minWorkers: 3 }], { cluster: { size: size(2, 2) } }).reason).toBe("at-minimum");
  });

  it("a drain under a ceiling is not taken back for a backlog", () => {
    const change = { action: "scale-down", from: size(2, 8), to: size(2, 4), drainMs: 60 * MINUTE };
    const draining = { state: { change: { ...change, startedAtMs: NOW - 10 * MINUTE } } };
    expect(under(backlog, [], draining).action).toBe("cancel-scale-down");
    expect(under(backlog, [{ maxWorkers: 6 }], draining).reason).toBe("draining");
  });
});

it("an image that cannot cancel shrinks under work only if the drain's timeout ends before the floor is due", () => {
  const shrinks = (monitored, cron) =>
    decision(monitored, {
      policy: { schedules: [open({ cron, minWorkers: 20 })] },
      cluster: { canCancelDrain: false },
    }).action === "scale-down";
  const light = samples({ allocated: 10, available: 90 });
  expect([shrinks(light, "0 13 * * *"), shrinks(light, "15 13 * * *")]).toEqual([false, true]);
  expect([shrinks(idle, "6 12 * * *"), shrinks(idle, "15 12 * * *")]).toEqual([false, true]);
});

describe.each([{ type: "classic", scaleUpFactor: 1 }, { type: "adaptive" }])("under $type, a floor", (strategy) => {
  /** A world that begins `minutes` before a floor of 20 workers, which lasts for 10 minutes. */
  const worldAt = (minutes) => {
    const schedules = [open({ cron: "0 12 * * *", duration: "10m", minWorkers: 20 })];
    return directWorld({ policies: [policy({ strategy, schedules })], startMs: NOW - minutes * MINUTE });
  };
  const joined = (cluster) => cluster.model.read().activeNodes;

  it("is in place when its window opens, and let go when it ends", async () => {
    const w = await worldAt(10);
    const cluster = w.add();
    expect(actions(await w.run(10))).toMatchObject([
      { time: "2026-03-02T11:57:00.000Z", message: expect.stringContaining('"office" opens in 3 min') },
    ]);
    expect(joined(cluster)).toBe(20);
    expect(actions(await w.run(9))).toEqual([]);
    expect(actions(await w.run(3))[0].action).toBe("scale-down");
  });

  it("is in place without any metrics", async () => {
    const w = await worldAt(5);
    const cluster = Object.assign(w.add(), { monitored: false, snapshot: "absent" });
    await w.run(5);
    expect(joined(cluster)).toBe(20);
  });

  it("is ordered earlier on a cluster that has booted slowly", async () => {
    const w = await worldAt(40);
    const cluster = w.add({ model: { bootS: 420 }, jobs: [job(0, [40, 200])] });
    await w.run(40);
    expect(joined(cluster)).toBe(20);
  });

  it("is not made late by a smaller growth just before", async () => {
    const w = await worldAt(12);
    const cluster = w.add({ model: { bootS: 170 }, jobs: [job(390, [24, 3600])] });
    await w.run(12);
    expect(joined(cluster)).toBe(20);
  });

  it.each([
    ["can be cancelled", "2.2.60-debian12"],
    ["cannot be cancelled", "2.0.41-debian10"],
  ])("is not made late by a drain that %s", async (_, imageVersion) => {
    const w = await worldAt(30);
    const cluster = w.add({ imageVersion, model: { ...sized(10), cancelS: 90 }, jobs: [job(0, [48, 60], [2, 7200])] });
    await w.run(30);
    expect(joined(cluster)).toBe(20);
    expect(cluster.model.yarn.killedTasks).toBe(0);
  });
});
