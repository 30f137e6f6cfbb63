import { describe, expect, it } from "vitest";
import { decision, NOW, samples, size } from "../../support/engine.ts";
import { actions, job, MINUTE, policy, refusal, sized, world } from "../../support/world.ts";

const lunch = { name: "lunch", cron: "0 12 * * *", duration: "40m", stop: true };
const long = { ...lunch, duration: "2h" };
const kinds = (records) => actions(records).map(({ action }) => action);
const calls = (w, suffix) => w.requests.filter(({ path }) => path.endsWith(suffix));

/** A cluster at its minimum of 3 secondaries, as the window opens. */
async function atNoon(settings = {}, spec = {}, { direct = true } = {}) {
  const w = await world({
    direct,
    policies: [policy({ secondary: { min: 3, max: 50 }, schedules: [lunch], ...settings })],
    startMs: NOW,
  });
  return { w, cluster: w.add({ model: sized(3), ...spec }) };
}

/** Stops or starts the cluster as a person would. */
function byHand(w, verb) {
  const path = `/v1/projects/analytics/regions/us-central1/clusters/etl-1:${verb}`;
  expect(w.sandbox.handle({ method: "POST", path, query: {}, body: {} }).status).toBe(200);
}

describe("a scheduled stop", () => {
  it.each([{ type: "classic", scaleUpFactor: 1 }, { type: "adaptive" }])(
    "under $type waits for the work, drains, stops, and is back at its minimum by the end",
    async (strategy) => {
      const { w, cluster } = await atNoon({ strategy }, { jobs: [job(0, [20, 480])] });
      const busy = await w.run(8);
      expect(kinds(busy)).toEqual([]);
      expect(busy.at(-1).message).toContain("waiting for its applications to end");
      expect(kinds(await w.run(12))).toEqual(["scale-down", "stop"]);
      expect(w.patches()[0].query).toMatchObject({ gracefulDecommissionTimeout: "3600s" });
      expect(cluster.status).toBe("STOPPED");
      expect(kinds(await w.run(20))).toEqual(["start", "scale-up"]);
      expect(cluster.model.read().activeNodes).toBe(5);
      expect(cluster.model.yarn.killedTasks).toBe(0);
    },
  );

  it.each([120, 420])("ends with the next window's floor in place, when booting takes %i s", async (bootS) => {
    const office = { name: "office", cron: "0 13 * * *", duration: "1h", minWorkers: 20 };
    const schedules = [{ ...lunch, cron: "15 12 * * *", duration: "45m" }, office];
    const { w, cluster } = await atNoon({ schedules }, { model: { bootS } });
    expect(kinds(await w.run(60))).toEqual(["scale-up", "scale-down", "stop", "start", "scale-up"]);
    expect(cluster.model.read().activeNodes).toBe(20);
  });

  it("waits for a job that YARN does not show, without recalling the secondaries", async () => {
    const { w, cluster } = await atNoon({ schedules: [long] }, { jobs: [job(720, [1, 120])] }, { direct: false });
    cluster.driverOnlyJobs = 1;
    const records = await w.run(20);
    expect(records.at(-1).message).toContain("it has 1 active job");
    expect(calls(w, "/jobs")[0].query).toMatchObject({ clusterName: "etl-1", jobStateMatcher: "1" });
    Object.assign(cluster, { monitored: false, snapshot: "absent" });
    expect(kinds([...records, ...(await w.run(8))])).toEqual(["scale-down"]);
    Object.assign(cluster, { monitored: true, snapshot: "fresh", driverOnlyJobs: 0 });
    expect(kinds(await w.run(4))).toEqual(["stop"]);
  });

  it("gives the minimum back by the end if a job blocked it throughout", async () => {
    const { w, cluster } = await atNoon();
    cluster.driverOnlyJobs = 1;
    expect(kinds(await w.run(40))).toEqual(["scale-down", "scale-up"]);
    expect(cluster.model.read().activeNodes).toBe(5);
  });

  it("is not made when the jobs cannot be listed", async () => {
    const { w } = await atNoon();
    w.intercept = ({ path }) => (path.endsWith("/jobs") ? refusal(403, "dataproc.jobs.list denied") : undefined);
    expect((await w.run(10)).at(-1).message).toMatch(/could not be listed.*dataproc.jobs.list denied/);
    expect(calls(w, ":stop")).toEqual([]);
  });

  it("changes nothing in shadow mode", async () => {
    const { w } = await atNoon({ mode: "shadow" }, { model: sized(0) });
    expect(kinds(await w.run(6))).toContain("stop");
    expect(w.requests.filter(({ method, path }) => method !== "GET" || path.endsWith("/jobs"))).toEqual([]);
  });

  it.each([
    ["local SSDs", "workerConfig", { diskConfig: { numLocalSsds: 1 } }],
    ["local SSDs", "masterConfig", { diskConfig: { numLocalSsds: 1 } }],
    ["flexible VMs", "workerConfig", { instanceFlexibilityPolicy: { instanceSelectionList: [{ rank: 1 }] } }],
  ])("says that %s in %s prevent it, and keeps the minimum", async (obstacle, group, fields) => {
    const { w, cluster } = await atNoon();
    cluster.edit = (resource) => {
      Object.assign(resource.config[group], fields);
      return resource;
    };
    const records = await w.run(8);
    expect(kinds(records)).toEqual([]);
    expect(records.at(-1)).toMatchObject({ reason: "cannot-be-stopped", message: expect.stringContaining(obstacle) });
  });
});

describe("a person", () => {
  it("who stopped the cluster keeps it stopped", async () => {
    const { w } = await atNoon({}, { model: sized(0) });
    byHand(w, "stop");
    const records = await w.run(42);
    expect(kinds(records)).toEqual([]);
    expect(records.at(-1).message).toContain("not by a schedule");
  });

  it("who starts it and stops it again between two ticks keeps it stopped", async () => {
    const { w } = await atNoon();
    expect(kinds(await w.run(10))).toContain("stop");
    byHand(w, "start");
    w.wait(5);
    byHand(w, "stop");
    w.wait(2);
    expect(kinds(await w.run(25))).toEqual([]);
  });

  it.each(["the schedule", "a person"])("who starts it has an hour, after a stop by %s", async (stopper) => {
    const { w, cluster } = await atNoon({ schedules: [long] }, { model: sized(0) });
    if (stopper === "a person") byHand(w, "stop");
    await w.run(10);
    byHand(w, "start");
    const records = await w.run(60);
    expect(kinds(records)).toEqual(["scale-up"]);
    expect(records.at(-1).message).toContain("someone started it");
    await w.run(6);
    expect(cluster.status).toBe("STOPPED");
  });
});

describe("when a call goes wrong", () => {
  /** Drops the connection of the first such call, after or before Dataproc has acted on it. */
  function loseFirst(w, verb, { taken }) {
    w.intercept = (request) => {
      if (!request.path.endsWith(`:${verb}`) || calls(w, `:${verb}`).length > 1) return undefined;
      if (taken) w.sandbox.handle(request);
      return "drop";
    };
  }

  it.each([
    ["stop", true],
    ["stop", false],
    ["start", true],
    ["start", false],
  ])("a lost %s (taken: %s) is repeated with its request id, and made once", async (verb, taken) => {
    const { w, cluster } = await atNoon({}, {}, { direct: false });
    loseFirst(w, verb, { taken });
    await w.run(40);
    const [first, ...again] = calls(w, `:${verb}`).map(({ body }) => body.requestId);
    expect(again).toEqual([first]);
    expect([...w.sandbox.operations.values()].map(({ run }) => run.kind)).toEqual([
      "resize",
      "stop",
      "start",
      "resize",
    ]);
    expect(cluster.model.read().activeNodes).toBe(5);
  });

  it("a lost stop is not repeated once a job has arrived", async () => {
    const { w, cluster } = await atNoon({}, {}, { direct: false });
    loseFirst(w, "stop", { taken: false });
    while (calls(w, ":stop").length === 0 && w.sandbox.nowMs < NOW + 10 * MINUTE) await w.run(1);
    cluster.driverOnlyJobs = 1;
    await w.run(5);
    expect(calls(w, ":stop")).toHaveLength(1);
    expect(cluster.status).toBe("RUNNING");
  });

  it("a start that fails is tried again", async () => {
    const { w, cluster } = await atNoon();
    expect(kinds(await w.run(32)).at(-1)).toBe("start");
    [...w.sandbox.operations.values()].at(-1).error = { code: 8, message: "ZONE_RESOURCE_POOL_EXHAUSTED" };
    cluster.model.stopped = true;
    expect(kinds(await w.run(6))).toContain("start");
  });
});

describe("the windows of a stop", () => {
  const idle = samples({ available: 20 });
  const drained = { size: size(2, 0) };
  const ending = (minutes) => ({ ...lunch, cron: "0 11 * * *", duration: `${60 + minutes}m` });
  const whileStopped = (...schedules) =>
    decision([], {
      policy: { schedules },
      cluster: { ...drained, status: "STOPPED" },
      state: { stoppedAtMs: NOW - 60 * MINUTE },
    }).action;

  it("join when they touch, and not across a gap", () => {
    expect(whileStopped(ending(2), { ...long, cron: "2 12 * * *" })).toBe("hold");
    expect(whileStopped(ending(2), { ...long, cron: "6 12 * * *" })).toBe("start");
  });

  it("give way to a floor", () => {
    const batch = (cron) => ({ name: "batch", cron, duration: "1h", minWorkers: 2 });
    expect(whileStopped(ending(120), batch("30 12 * * *"))).toBe("hold");
    expect(whileStopped(ending(120), batch("8 12 * * *"))).toBe("start");
  });

  it("stop nothing for less than 10 minutes", () => {
    const action = (minutes) => decision(idle, { policy: { schedules: [ending(minutes)] }, cluster: drained }).action;
    expect([action(18), action(19)]).toEqual(["hold", "stop"]);
  });
});
