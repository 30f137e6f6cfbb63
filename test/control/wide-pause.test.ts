import { describe, expect, it, vi } from "vitest";
import { setPause } from "../../src/control/pause.ts";
import { setWidePause } from "../../src/control/pauses/set.ts";
import { tick } from "../../src/control/tick/tick.ts";
import { actions, directWorld, job, MINUTE, policy, reasons, refusal, SCOPE, sized } from "../support/world.ts";

const ALL = { type: "region" };
const ETL = { type: "policy", name: "etl" };
const ORDERS = { type: "job", name: "orders" };
const BACKLOG = { jobs: [job(0, [80, 9 * 3600])] };
const LONG_TAIL = { jobs: [job(0, [80, 30], [12, 9 * 3600])], model: sized(18) };

const asked = (w, minutes, rest) => ({ kind: "all", untilMs: w.sandbox.nowMs + minutes * MINUTE, by: "ana", ...rest });
const pause = (w, covers, minutes = 600, rest = {}) =>
  setWidePause(w.store, SCOPE, covers, asked(w, minutes, rest), w.sandbox.nowMs);
const pauseOwn = (w, name, rest = {}) => setPause(w.store, SCOPE, name, asked(w, 600, rest), w.sandbox.nowMs);
const resume = (w, covers) => setWidePause(w.store, SCOPE, covers, undefined, w.sandbox.nowMs, "bo");
const changed = (records) => [...new Set(actions(records).map(({ cluster }) => cluster))].sort();
const ids = async (w) => (await w.store.list(SCOPE)).map(({ id }) => id);

describe("a wide pause", () => {
  it.each([
    [ALL, [], 'set by "ana" for the whole region; waiting for that, or for resume --all'],
    [ETL, ["adhoc"], 'set by "ana" for the policy "etl"; waiting for that, or for resume --policy etl'],
    [ORDERS, ["adhoc", "billing-20260105"], 'for the job "orders"; waiting for that, or for resume --job orders'],
  ])("of %j holds clusters that are created later, until a resume", async (covers, free, message) => {
    const w = await directWorld({ policies: [policy(), policy({ name: "other", clusters: { names: ["adhoc"] } })] });
    await pause(w, covers);
    for (const name of ["orders-20260105-ab12", "billing-20260105"]) w.add({ name, ...BACKLOG });
    w.add({ name: "labelled", labels: { team: "data", "autoscaler-job": "orders" }, ...BACKLOG });
    w.add({ name: "adhoc", labels: {}, ...BACKLOG });
    const records = await w.run(6);
    expect(changed(records)).toEqual(free);
    expect(records.at(-1).message).toContain(message);

    const states = (await w.store.list(SCOPE)).filter(({ id }) => id.startsWith("cluster-"));
    expect(states.map(({ text }) => JSON.parse(text).state.pause)).toEqual(Array(4).fill(undefined));
    await resume(w, covers);
    expect(changed(await w.run(1))).toEqual(expect.arrayContaining(["labelled", "orders-20260105-ab12"]));
  });

  it("ends by itself, and then leaves no document", async () => {
    const w = await directWorld();
    w.add(BACKLOG);
    await pause(w, ALL, 10);
    expect(actions(await w.run(9))).toEqual([]);
    expect(await ids(w)).toContain("pauses");
    expect(actions(await w.run(1))).toHaveLength(1);
    expect(await ids(w)).not.toContain("pauses");
  });

  it("costs a tick no further read", async () => {
    const w = await directWorld();
    w.add(BACKLOG);
    await pause(w, ALL);
    await w.run(3);
    const reads = ["list", "get", "history"].map((method) => vi.spyOn(w.store, method));
    await w.run(1);
    expect(reads.map(({ mock }) => mock.calls.length)).toEqual([1, 0, 0]);
  });

  it("keeps a schedule from stopping a cluster", async () => {
    const schedules = [{ name: "night", cron: "0 0 * * *", duration: "8h", stop: true }];
    const w = await directWorld({ policies: [policy({ schedules })] });
    w.add();
    await pause(w, ETL, 20, { kind: "shrinking" });
    expect(actions(await w.run(19))).toEqual([]);
    expect(actions(await w.run(2))).toMatchObject([{ action: "stop" }]);
  });

  it("keeps its workers from a more urgent cluster under a quota", async () => {
    const speed = policy({ name: "urgent", clusters: { names: ["urgent"] }, strategy: { priority: "speed" } });
    const w = await directWorld({ policies: [policy({ strategy: { priority: "cost" } }), speed] });
    w.tick = () => tick(w.services, { ...SCOPE, quota: { vcpus: 96 }, policies: w.policies });
    w.add({ jobs: [job(0, [100_000, 60])], model: sized(18) });
    w.add({ name: "urgent", labels: {}, ...BACKLOG });
    await pause(w, ETL);
    expect(actions(await w.run(15))).toEqual([]);
    await resume(w, ETL);
    expect(actions(await w.run(5))[0]).toMatchObject({ cluster: "etl-1", action: "scale-down", reason: "quota" });
  });

  it("quotes a policy's name in the command that it suggests", async () => {
    const name = "bo's $(jobs)";
    const w = await directWorld({ policies: [policy({ name })] });
    w.add();
    await pause(w, { type: "policy", name });
    expect((await w.run(1))[0].message).toContain("resume --policy 'bo'\\''s $(jobs)'");
  });

  it("is refused beyond 200 in a region, unless it is of everything", async () => {
    const w = await directWorld();
    for (let index = 0; index < 200; index++) await pause(w, { type: "job", name: `job-${index}` });
    await expect(pause(w, ORDERS)).rejects.toThrow("the limit of 200 pauses");
    expect((await pause(w, ALL)).others).toHaveLength(200);
  });
});

describe("several pauses", () => {
  async function orders(spec) {
    const w = await directWorld();
    const { model } = w.add({ name: "orders-20260105", ...spec });
    await w.tick();
    return { w, model, own: (rest) => pauseOwn(w, "orders-20260105", rest) };
  }

  it("of everything wins over a cluster's pin, which holds again after the resume", async () => {
    const { w, model, own } = await orders({});
    await own({ kind: "pin", workers: 9 });
    await pause(w, ALL);
    const records = await w.run(5);
    expect(actions(records)).toEqual([]);
    expect(records[0].message).toContain("resume --all, and it is under 1 other pause too");
    await resume(w, ALL);
    await w.run(8);
    expect(model.size.secondary).toBe(7);
  });

  it.each([
    [20, 18],
    [4, 8],
  ])("of shrinking lets a pin at %i grow 10 busy workers, and never shrink them", async (workers, secondary) => {
    const { w, model, own } = await orders({ jobs: [job(0, [400, 9 * 3600])], model: sized(8) });
    await own({ kind: "pin", workers });
    await pause(w, ALL, 600, { kind: "shrinking" });
    expect((await w.run(15)).at(-1).reason).toBe("paused");
    expect(model.size.secondary).toBe(secondary);
  });

  it("of shrinking cancels a drain that a pause of everything alone lets go on", async () => {
    const { w, model, own } = await orders(LONG_TAIL);
    await w.run(8);
    await pause(w, ALL);
    expect(reasons(await w.run(3))).toEqual(["draining"]);
    await own({ kind: "shrinking" });
    expect(actions(await w.run(6))).toMatchObject([{ action: "cancel-scale-down", reason: "paused" }]);
    expect(model.size.secondary).toBe(18);
  });

  it("of two pins follow the narrower", async () => {
    const { w, model, own } = await orders({});
    const sizes = [];
    for (const pin of [
      () => pause(w, ETL, 900, { kind: "pin", workers: 12 }),
      () => pause(w, ORDERS, 800, { kind: "pin", workers: 6 }),
      () => own({ kind: "pin", workers: 9 }),
    ]) {
      await pin();
      await w.run(12);
      sizes.push(model.size.secondary + 2);
    }
    expect(sizes).toEqual([12, 6, 9]);
  });

  it("of one kind name the one that ends last", async () => {
    const { w } = await orders(BACKLOG);
    await pause(w, ALL, 30);
    await pause(w, ORDERS, 60);
    expect((await w.run(1))[0].message).toContain('paused for 59 min more, set by "ana" for the job "orders"');
  });

  it("that are set at once are all kept", async () => {
    const w = await directWorld();
    await Promise.all([ALL, ETL, ORDERS].map((covers) => pause(w, covers)));
    expect((await resume(w, ALL)).others.map(({ covers }) => covers)).toEqual([ETL, ORDERS]);
  });
});

describe("a drain under a pause of everything", () => {
  const timeout = { gracefulDecommissionTimeout: "20m" };
  const ceiling = { schedules: [{ name: "low", cron: "0 * * * *", duration: "1h", maxWorkers: 3 }] };

  it.each([
    ["that classic began", {}, undefined],
    ["for a schedule's ceiling", ceiling, undefined],
    ["whose policy is gone", {}, []],
    ["whose policy has turned to shadow", {}, [policy({ ...timeout, mode: "shadow" })]],
  ])("%s is cancelled before its timeout kills", async (_, settings, later) => {
    const w = await directWorld({ policies: [policy({ ...timeout, ...settings })] });
    const { model } = w.add(LONG_TAIL);
    expect((await w.run(8)).at(-1).reason).toBe("draining");
    await pause(w, ALL);
    w.policies = later ?? w.policies;
    expect(actions(await w.run(30))).toMatchObject([{ action: "cancel-scale-down" }]);
    expect(model.yarn.killedTasks).toBe(0);
  });

  it("that emptyWorkerTimeout shortened is cancelled too", async () => {
    const w = await directWorld({ policies: [policy({ emptyWorkerTimeout: "5m" })] });
    const notebook = { ...job(0, [400, 60], [4, 10]), framework: "spark", notebook: { id: 1, untilS: 9 * 3600 } };
    const { model } = w.add({ jobs: [notebook], model: sized(38) });
    for (let minute = 0; minute < 120 && (await w.run(1))[0].drainSeconds !== 360; minute++);
    await pause(w, ALL);
    expect(actions(await w.run(15))).toMatchObject([{ action: "cancel-scale-down", reason: "draining" }]);
    expect(model.yarn.killedTasks).toBe(0);
  });
});

describe("a pause beside a request", () => {
  /** Pauses just after the next tick has read the store. */
  function afterReading(w, covers) {
    const list = async (scope) => {
      const documents = await w.store.list(scope);
      w.services.store = w.store;
      await pause(w, covers);
      return documents;
    };
    w.services.store = { ...w.store, list };
  }

  it("does not repeat one that Dataproc never took", async () => {
    const w = await directWorld();
    w.add(BACKLOG);
    w.intercept = ({ method }) => (method === "PATCH" ? refusal(503, "unavailable") : undefined);
    while (w.patches().length === 0) await w.run(1);
    const sent = w.patches().length;
    w.intercept = () => undefined;
    await pause(w, ALL);
    expect((await w.run(6)).at(-1).reason).toBe("paused");
    expect(w.patches()).toHaveLength(sent);
  });

  it("stops a tick that has just read the store, and delays the clusters that it does not cover by one tick", async () => {
    const w = await directWorld();
    for (const name of ["etl-1", "orders-20260105"]) w.add({ name, ...BACKLOG });
    await w.tick();
    w.wait(5);
    afterReading(w, ORDERS);
    expect((await w.tick())[1].message).toContain("not sent, as a pause began during this tick");
    expect(w.patches()).toEqual([]);
    await w.run(1);
    expect(w.patches().map(({ path }) => path.split("/").at(-1))).toEqual(["etl-1"]);
    expect((await w.run(5)).at(-1)).toMatchObject({ reason: "paused", failures: undefined });
    expect(w.patches()).toHaveLength(1);
  });

  it("does not stop that tick's cancel before a timeout", async () => {
    const w = await directWorld({ policies: [policy({ gracefulDecommissionTimeout: "20m" })] });
    const { model } = w.add(LONG_TAIL);
    await w.run(8);
    await pause(w, ALL);
    for (let minute = 0; minute < 25; minute++) {
      afterReading(w, ALL);
      await w.run(1);
    }
    expect([model.size.secondary, model.yarn.killedTasks]).toEqual([18, 0]);
  });
});

describe("pauses that cannot be read", () => {
  async function unreadable(text) {
    const w = await directWorld();
    w.add(BACKLOG);
    await w.store.commit(SCOPE, [{ id: "pauses", text, history: [] }]);
    const records = await w.run(6);
    expect(reasons(records)).toEqual(["paused"]);
    expect(w.logs.filter(({ event }) => event === "pauses-unreadable")[0].severity).toBe("ERROR");
    await expect(pause(w, ETL)).rejects.toThrow("every cluster is held");
    return { w, message: records[0].message };
  }

  it.each(["{", '{"formatVersion":1,"pauses":[{"kind":"pin","untilMs":1,"covers":{"type":"region"}}]}'])(
    "as %s hold every cluster, until resume --all moves them to the history",
    async (text) => {
      const { w, message } = await unreadable(text);
      expect(message).toMatch(/pauses are damaged .*resume --all/);
      await resume(w, ALL);
      expect(actions(await w.run(1))).toHaveLength(1);
      expect(await w.history()).toContainEqual(expect.objectContaining({ event: "state-damaged", document: text }));
    },
  );

  it("from a newer release hold every cluster, and are left alone", async () => {
    const { w, message } = await unreadable('{"formatVersion":2}');
    expect(message).toContain("from a newer release");
    await expect(resume(w, ALL)).rejects.toThrow("from a newer release");
    expect(await ids(w)).toContain("pauses");
  });
});

it("refuses to pause a cluster that is being deleted", async () => {
  const w = await directWorld();
  const { model } = w.add();
  await w.tick();
  vi.spyOn(model, "status", "get").mockReturnValue("DELETING");
  await w.tick();
  await expect(pauseOwn(w, "etl-1")).rejects.toThrow('the cluster "etl-1" is being deleted');
  expect((await w.history()).map(({ event }) => event)).not.toContain("pause");
});
