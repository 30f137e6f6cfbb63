import { describe, expect, it, vi } from "vitest";
import { setPause } from "../../src/control/pause.ts";
import { actions, directWorld, job, MINUTE, policy, reasons, SCOPE, sized } from "../support/world.ts";

const pause = (w, minutes, rest = {}) =>
  setPause(
    w.store,
    SCOPE,
    "etl-1",
    { kind: "all", untilMs: w.sandbox.nowMs + minutes * MINUTE, ...rest },
    w.sandbox.nowMs,
  );
const resume = (w) => setPause(w.store, SCOPE, "etl-1", undefined, w.sandbox.nowMs);

async function seen(spec = {}, settings = {}) {
  const w = await directWorld({ policies: [policy(settings)] });
  const cluster = w.add(spec);
  await w.tick();
  return { w, cluster };
}

describe("a pause", () => {
  it("holds a cluster with a backlog, gives the note, and ends by itself", async () => {
    const { w } = await seen({ jobs: [job(0, [80, 3600])] });
    await pause(w, 10, { note: 'ask "ops"\nfirst' });
    const held = await w.run(9);
    expect(reasons(held)).toEqual(["paused"]);
    expect(held.at(-1).message).toContain('paused for 1 min more ("ask \\"ops\\"\\nfirst")');
    expect(actions(await w.run(1))).toMatchObject([{ action: "scale-up" }]);
  });

  it("ends on a resume, and both are in the history", async () => {
    const { w } = await seen({ jobs: [job(0, [80, 3600])] });
    await pause(w, 600);
    await w.run(5);
    await resume(w);
    expect(actions(await w.run(1))).toHaveLength(1);
    expect((await w.history("etl-1")).map(({ event }) => event).filter((event) => event !== "decision")).toEqual([
      "pause",
      "resume",
    ]);
  });

  it("of shrinking lets the cluster grow, and keeps its workers afterwards", async () => {
    const { w } = await seen({ jobs: [job(0, [80, 300])] });
    await pause(w, 60, { kind: "shrinking" });
    const records = await w.run(30);
    expect(new Set(actions(records).map(({ action }) => action))).toEqual(new Set(["scale-up"]));
    expect(records.at(-1).reason).toBe("paused");
  });

  it("of shrinking cancels a drain", async () => {
    const { w, cluster } = await seen({ jobs: [job(0, [80, 30], [2, 3000])], model: sized(18) });
    expect((await w.run(8)).at(-1).reason).toBe("draining");
    await pause(w, 60, { kind: "shrinking" });
    expect(actions(await w.run(6))).toMatchObject([{ action: "cancel-scale-down", reason: "paused" }]);
    expect(cluster.model.size.secondary).toBe(18);
  });

  it.each([
    [20, 18],
    [4, 2],
    [500, 50],
    [0, 0],
  ])("that pins %i workers gives %i secondaries, whatever the schedule", async (workers, secondary) => {
    const schedules = [{ name: "always", cron: "0 * * * *", duration: "1h", minWorkers: 10, maxWorkers: 10 }];
    const { w, cluster } = await seen({ model: sized(8) }, { schedules });
    await pause(w, 60, { kind: "pin", workers });
    expect(actions(await w.run(15))).toMatchObject([{ reason: "paused" }]);
    expect(cluster.model.size).toEqual({ primary: 2, secondary });
  });

  it.each(["all", "shrinking"])("of %s keeps a schedule from stopping the cluster", async (kind) => {
    const { w } = await seen({}, { schedules: [{ name: "night", cron: "0 0 * * *", duration: "8h", stop: true }] });
    await pause(w, 20, { kind });
    expect(actions(await w.run(19))).toEqual([]);
    expect(actions(await w.run(2))).toMatchObject([{ action: "stop" }]);
  });
});

describe("finding the cluster to pause", () => {
  /** Pauses and resumes, and says how often the region was read. */
  async function listings(w) {
    const list = vi.spyOn(w.store, "list");
    await pause(w, 60);
    expect((await resume(w)).state.pause).toMatchObject({ kind: "all" });
    return list.mock.calls.length;
  }

  it.each([
    [5, 0],
    [23 * 60, 0],
    [25 * 60, 2],
  ])("%i minutes after its last decision reads the region %i times", async (minutes, times) => {
    const { w } = await seen();
    w.wait(minutes);
    expect(await listings(w)).toBe(times);
  });

  it("takes the newest cluster of the name, even by a clock that is behind", async () => {
    const { w, cluster } = await seen();
    const behindMs = w.sandbox.nowMs;
    w.sandbox.deleteCluster(cluster);
    const { uuid } = w.add();
    await w.run(5);
    await setPause(w.store, SCOPE, "etl-1", { kind: "all", untilMs: behindMs + 60 * MINUTE }, behindMs);
    expect(await w.run(1)).toMatchObject([{ clusterUuid: uuid, reason: "paused" }]);
  });

  it("refuses a cluster of which only the history is left", async () => {
    const { w, cluster } = await seen();
    w.sandbox.deleteCluster(cluster);
    w.wait(61);
    await w.run(2);
    await expect(pause(w, 60)).rejects.toThrow('the cluster "etl-1" is deleted');
    expect(await w.store.list(SCOPE)).toEqual([]);
  });
});

describe("a pause beside a running tick", () => {
  /** Runs `meanwhile` just before the tick's write of this number. */
  function beforeWrite(w, number, meanwhile) {
    let writes = 0;
    const commit = async (...args) => {
      if (++writes === number) await meanwhile();
      return w.store.commit(...args);
    };
    w.services.store = { ...w.store, commit };
  }

  it("stops the resize that the tick had decided on", async () => {
    const { w } = await seen({ jobs: [job(0, [80, 3600])] });
    w.wait(5);
    beforeWrite(w, 1, () => pause(w, 60));
    expect(reasons(await w.tick())).toEqual(["concurrent-tick"]);
    expect(reasons(await w.run(3))).toEqual(["paused"]);
    expect(w.patches()).toEqual([]);
  });

  it("outlives a resize that was already sent, whose outcome is still recorded", async () => {
    const { w } = await seen({ jobs: [job(0, [80, 3600]), job(600, [80, 3600])] });
    w.wait(5);
    beforeWrite(w, 2, () => pause(w, 60));
    await w.tick();
    expect((await w.run(15)).at(-1).reason).toBe("paused");
    expect(w.sandbox.operations.size).toBe(1);
    expect((await w.history("etl-1")).flatMap(({ finished }) => finished?.outcome ?? [])).toEqual(["succeeded"]);
  });

  it("is written again when a tick gets in between its read and its write", async () => {
    const { w } = await seen();
    let raced = false;
    const commit = async (...args) => {
      if (!raced) raced = await w.run(1);
      return w.store.commit(...args);
    };
    await setPause(
      { ...w.store, commit },
      SCOPE,
      "etl-1",
      { kind: "all", untilMs: w.sandbox.nowMs + 60 * MINUTE },
      w.sandbox.nowMs,
    );
    expect(reasons(await w.run(2))).toEqual(["paused"]);
  });
});
