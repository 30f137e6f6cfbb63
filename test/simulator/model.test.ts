import { describe, expect, it } from "vitest";
import { ClusterModel } from "../../src/simulator/model.ts";
import { job, sized } from "../support/world.ts";

function until(model, timeS) {
  while (model.timeS < timeS) model.step();
  return model;
}

const to = (secondary) => ({ primary: 2, secondary });

// One task has exactly its stage's length. Jobs that are submitted at 5 s start at once.
describe("the cluster model", () => {
  it("runs stages in order", () => {
    expect(until(new ClusterModel([job(5, [1, 100], [1, 50])]), 300).yarn.jobTimesS).toEqual([150]);
  });

  it("gives a free slot to the job that holds the fewest", () => {
    const model = until(new ClusterModel([job(5, [400, 100]), job(5, [1, 20])]), 30);
    expect(model.yarn.jobTimesS).toEqual([20]);
  });

  it("bills a new worker at once, and lets it join after 120 s", () => {
    const model = new ClusterModel([]);
    model.resize(to(28), 0);
    expect(until(model, 115).read().activeNodes).toBe(2);
    expect(until(model, 120).read().activeNodes).toBe(30);
    expect(model.hours.billed).toBeCloseTo(1);
  });

  it("takes measured growths in order, and then its own boot time", () => {
    const model = new ClusterModel([], { growthsS: [150, 100] });
    const tookS = [1, 2, 3].map((secondary) => {
      const growth = model.resize(to(secondary), 0);
      expect(until(model, model.timeS + 95).read().activeNodes).toBe(1 + secondary);
      until(model, model.timeS + 200);
      return growth.endedS - growth.startedS;
    });
    expect(tookS).toEqual([150, 100, 120]);
  });

  // Three short tasks touch all three workers, then one long task runs on a primary.
  const thinTail = [job(5, [3, 10], [1, 600])];

  it("drains until every application that ran on the worker has ended, plus 60 s", () => {
    const model = until(new ClusterModel(thinTail, { ...sized(1), drainWaitsFor: "applications" }), 30);
    const drain = model.resize(to(0), 3600);
    until(model, 1000);
    expect(drain.endedS).toBe(5 + model.yarn.jobTimesS[0] + 60);
  });

  it("loses shuffle data with a worker at the timeout, unless Enhanced Flexibility Mode keeps it", () => {
    const recomputed = (enhancedFlexibility) => {
      const model = until(new ClusterModel(thinTail, { ...sized(1), enhancedFlexibility }), 30);
      model.resize(to(0), 60);
      return until(model, 1000).yarn.recomputedTasks;
    };
    expect([recomputed(false), recomputed(true)]).toEqual([1, 0]);
  });

  it("can free a worker as soon as it has no task and no shuffle data", () => {
    const model = until(
      new ClusterModel([job(5, [3, 10]), job(5, [1, 600])], { ...sized(4), drainWaitsFor: "shuffle" }),
      30,
    );
    const drain = model.resize(to(3), 3600);
    until(model, 1000);
    expect(drain.endedS).toBe(90);
  });

  it.each([
    ["together", 4],
    ["one-by-one", 1],
  ])("frees drained workers %s", (drainedFreed, left) => {
    const model = until(new ClusterModel([job(5, [2, 600])], { ...sized(4), drainedFreed }), 30);
    model.resize(to(0), 3600);
    expect(until(model, 200).present("secondary")).toBe(left);
  });

  it("gives draining workers back 60 s after a cancel", () => {
    const model = until(new ClusterModel([job(5, [24, 600])], sized(4)), 30);
    model.resize(to(0), 3600);
    model.cancel();
    expect(until(model, 85).read().activeNodes).toBe(2);
    expect(until(model, 90)).toMatchObject({ size: to(4), operation: undefined });
  });

  it("runs a preempted worker's tasks again, and replaces the worker", () => {
    const model = until(new ClusterModel([job(5, [12, 600])], sized(1)), 30);
    model.preempt(1);
    until(model, 2000);
    expect([model.yarn.killedTasks, model.finished, model.read().activeNodes]).toEqual([4, true, 3]);
  });

  it("drains the workers with the fewest containers, and the newest of those", () => {
    // The two tasks land on the second and third worker.
    const model = until(new ClusterModel([job(5, [2, 600])], sized(4)), 30);
    const drain = model.resize(to(1), 3600);
    expect(until(model, 100).read()).toMatchObject({ activeNodes: 3, drainingNodes: 0 });
    expect(drain.endedS).toBe(90);
  });

  it("lets masters take half of the cluster, and counts the other applications as pending", () => {
    const jobs = Array.from({ length: 6 }, () => ({ ...job(5, [1, 600]), framework: "mapreduce" }));
    const model = until(new ClusterModel(jobs, { masterShare: 0.25 }), 30);
    expect(model.read()).toMatchObject({ runningApps: 2, pendingApps: 4, allocatedSlots: 4, pendingSlots: 4 });
  });

  it("holds a queue to its share, which grows with the cluster", () => {
    const model = until(new ClusterModel([job(5, [400, 3600])], { ...sized(8), queueShare: 0.2 }), 30);
    expect(model.read().allocatedSlots).toBe(8);
    model.resize(to(18), 0);
    expect(until(model, 200).read().allocatedSlots).toBe(16);
  });
});

describe("Spark in the model", () => {
  const spark = (submitS, ...stages) => ({ ...job(submitS, ...stages), framework: "spark" });

  it("asks for two executors of two slots, and from 15 s on doubles that each second", () => {
    const model = new ClusterModel([spark(5, [1000, 600])]);
    expect(until(model, 15).read()).toMatchObject({ allocatedSlots: 4, pendingSlots: 0 });
    expect(until(model, 20).read()).toMatchObject({ allocatedSlots: 8, pendingSlots: 2 * 64 - 8 });
    expect(until(model, 25).read().pendingSlots).toBe(1000 - 8);
  });

  it("starts an executor 15 s after it is placed", () => {
    expect(until(new ClusterModel([spark(5, [1, 100])]), 300).yarn.jobTimesS).toEqual([115]);
  });

  it("takes measured starts in order, and the last for any further executor", () => {
    const model = new ClusterModel([{ ...spark(5, [8, 600]), executorStartsS: [20, 40, 100] }]);
    expect([20, 25, 45, 120, 125].map((timeS) => until(model, timeS).yarn.busySlots)).toEqual([0, 2, 4, 4, 8]);
  });

  it("asks for more executors after 30 s, even if the first ones have not started", () => {
    const model = new ClusterModel([{ ...spark(5, [400, 600]), executorStartsS: [200] }]);
    expect([30, 60].map((timeS) => until(model, timeS).read().pendingSlots)).toEqual([0, 400 - 8]);
  });

  it("adds a measured overhead to each task, the slow ones no more than the others", () => {
    const timeWith = (overheadS) => {
      const plain = spark(5, [4, 100]);
      return until(new ClusterModel([{ ...plain, stages: [{ ...plain.stages[0], overheadS }] }]), 900).yarn
        .jobTimesS[0];
    };
    expect(timeWith(50) - timeWith(0)).toBe(50);
  });

  it("gives back an executor that has been idle for a minute", () => {
    const model = new ClusterModel([spark(5, [1, 600])]);
    expect(until(model, 75).read().allocatedSlots).toBe(4);
    expect(until(model, 80).read().allocatedSlots).toBe(2);
  });

  it("goes on running tasks in the executors of a draining worker", () => {
    const model = until(new ClusterModel([spark(5, [1200, 30])], sized(1)), 60);
    model.resize(to(0), 86_400);
    expect([until(model, 1200).yarn.busySlots, model.read().drainingNodes]).toEqual([12, 1]);
  });

  it("keeps a notebook's last executor and its shuffle files until it ends", () => {
    const model = until(
      new ClusterModel([{ ...spark(5, [24, 20], [1, 10]), notebook: { id: 1, untilS: 3600 } }], sized(4)),
      600,
    );
    expect(model.read()).toMatchObject({ allocatedSlots: 2, runningApps: 1 });
    const drain = model.resize(to(0), 86_400);
    until(model, 4000);
    expect(drain.endedS).toBe(3660);
  });
});
