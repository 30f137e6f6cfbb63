import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { billedWorkers } from "../../src/backtest/actual.ts";
import { bestPolicy } from "../../src/backtest/compare.ts";
import { rebuild } from "../../src/backtest/rebuild.ts";
import { stretchesOf } from "../../src/backtest/recording.ts";
import { holds } from "../support/property-runs.ts";

const MINUTE = 60_000;

/** Each row is [allocated, pending, applications, active, draining], in workers of four tasks. */
const minutes = (...rows) =>
  rows.map(([allocated, pending, apps, active = 10, draining]) => ({ allocated, pending, apps, active, draining }));
const shapes = (jobs) =>
  jobs.map(({ submitS, stages }) => [submitS, ...stages.map(({ tasks, taskS }) => [tasks, taskS])]);

describe("rebuilding work", () => {
  it("counts a backlog once, however long it waited", () => {
    const jobs = rebuild(minutes([0, 0, 0], [2, 4, 1], [2, 2, 1], [2, 0, 1], [0, 0, 0]));
    // 8 slots for 3 min, less 15 s each to start, are 1,320 s for 24 tasks. Each of the 4 executors ends with one
    // slot empty for half a task, which makes the time of 26.
    expect(shapes(jobs)).toEqual([[30, [24, expect.closeTo(1320 / 26)]]]);
    expect(jobs[0].framework).toBe("spark");
  });

  it("takes a rise with no new application as the next stage", () => {
    // The 16 new slots of the 20 take 15 s each to start. Empty slots add a quarter to the tasks' time.
    const stages = [
      [4, 420 / 5],
      [20, expect.closeTo(960 / 25)],
    ];
    expect(shapes(rebuild(minutes([1, 0, 1], [1, 0, 1], [5, 0, 1])))).toEqual([[0, ...stages]]);
  });

  it("takes the idle minute of released executors out of the work", () => {
    // 20 slots for 3 min and 4 for one are 3,840 s, less 20 x 15 s and 16 x 60 s.
    expect(shapes(rebuild(minutes([5, 0, 1], [5, 0, 1], [5, 0, 1], [1, 0, 1])))).toEqual([
      [0, [20, expect.closeTo(2580 / 25)]],
    ]);
  });

  it("takes less off long tasks, which end closer together", () => {
    // 20 slots for 10 min, less 15 s each, and 10 executors with a slot empty for a fifth of a task.
    expect(shapes(rebuild(minutes(...Array(10).fill([5, 0, 1]))))).toEqual([[0, [20, expect.closeTo(11_700 / 22)]]]);
  });

  it("keeps a notebook's rest apart from the query before it", () => {
    const [query, rest] = [Array(3).fill([5, 0, 1]), Array(10).fill([0.5, 0, 1])];
    const [[, first, pause]] = shapes(rebuild(minutes(...query, ...rest, ...query)));
    // Of 3,600 s, starts, releases and empty slots would leave less than the half that always stays work.
    expect([first, pause]).toEqual([
      [20, 1800 / 20],
      [2, 600],
    ]);
  });

  it("ends the application that is as large as the fall", () => {
    expect(shapes(rebuild(minutes([5, 0, 1], [6, 0, 2], [1, 0, 1], [1, 0, 1])))).toEqual([
      [0, [20, 2100 / 25]],
      [30, [4, 660 / 5]],
    ]);
  });

  it("makes no more work of a demand under one slot than was allocated", () => {
    // 0.4 slots for a minute are 24 s. Their start takes 6 s, and the empty slot beside the task a fifth of the rest.
    expect(shapes(rebuild(minutes([0.1, 0, 0])))).toEqual([[0, [1, expect.closeTo(18 / 1.1)]]]);
  });

  it("gives tasks from half to all of what was allocated", () => {
    const amount = fc.nat(200).map((tenths) => tenths / 10);
    holds(
      100,
      fc.property(fc.array(fc.tuple(amount, amount, fc.nat(9))), (rows) => {
        const stages = rebuild(minutes(...rows)).flatMap((job) => job.stages);
        const workerMinutes = stages.reduce((sum, { tasks, taskS }) => sum + (tasks * taskS) / 240, 0);
        const allocated = rows.reduce((sum, [workers]) => sum + workers, 0);
        expect(workerMinutes).toBeGreaterThan(allocated / 2 - 0.01);
        expect(workerMinutes).toBeLessThan(allocated + 0.01);
      }),
    );
  });
});

describe("reading samples", () => {
  const usage = (allocated, available, pending = 0) => ({ allocated, available, pending, reserved: 0 });
  const sample = (minute, more = {}) => ({
    atMs: minute * MINUTE,
    memoryGiB: usage(50, 150, 25),
    activeNodes: 4,
    ...more,
  });

  it("measures work in the cluster's own workers, and is not misled by a drain", () => {
    const [stretch] = stretchesOf([sample(0), sample(1), sample(2, { memoryGiB: usage(150, 0), activeNodes: 2 })]);
    expect(stretch.minutes).toMatchObject([{ allocated: 1, pending: 0.5 }, { allocated: 1 }, { allocated: 3 }]);
  });

  it("goes by cores where YARN does and they are the scarcer", () => {
    const samples = [sample(0, { vcores: usage(48, 16) })];
    expect([true, false].map((cores) => stretchesOf(samples, cores)[0].minutes[0].allocated)).toEqual([3, 1]);
  });

  it("fills a short gap and cuts at a long one", () => {
    const stretches = stretchesOf([0, 1, 5, 60, 61].map((minute) => sample(minute)));
    expect(stretches.map(({ startMs, minutes }) => [startMs / MINUTE, minutes.length])).toEqual([
      [0, 6],
      [60, 2],
    ]);
  });
});

describe("the actual bill", () => {
  const billed = (...rows) => billedWorkers(minutes(...rows), rebuild(minutes(...rows)));

  it("starts two minutes before a worker joins", () => {
    expect(billed(...[2, 2, 2, 2, 6].map((active) => [0, 0, 0, active]))).toEqual([2, 2, 6, 6, 6]);
  });

  it("keeps each draining worker until a minute after it leaves YARN", () => {
    const rows = [
      [6, 0],
      [2, 4],
      [2, 1],
      [2, 0],
      [2, 0],
    ].map((nodes) => [1, 0, 1, ...nodes]);
    expect(billed(...rows)).toEqual([6, 6, 6, 3, 2]);
  });

  it("lets draining workers that are not counted leave evenly until their application ends", () => {
    expect(billed([1, 0, 1, 6], [1, 0, 1, 2], [1, 0, 1, 2], [0, 0, 0, 2], [0, 0, 0, 2])).toEqual([6, 6, 6, 4, 2]);
  });
});

describe("the best", () => {
  const result = (workerHours, waitingHours) => ({ workerHours, waitingHours });

  it.each([
    ["counts waiting against a cheap policy", [result(40, 45), result(70, 5)], { index: 1, wins: true }],
    ["keeps the actual sizes over a gain within the error", [result(90, 5)], { index: 0, wins: false }],
  ])("%s", (_, replayed, expected) => {
    expect(bestPolicy(result(100, 0), replayed)).toEqual(expected);
  });
});
