import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { nightly } from "../support/nightly.ts";
import { job, MINUTE, SCOPE } from "../support/world.ts";
import { logFile, SECRET, waves } from "./logs.ts";

/** On 50 workers: 400 tasks of a minute, and then 8 of 10 minutes. */
const orders = (more = {}, stage = {}) =>
  logFile({
    executors: Array(50).fill([4, 10]),
    stages: [waves(15, 400, 60, 200, stage), waves(135, 8, 600, 200)],
    endS: 735,
    ...more,
  });

async function estate() {
  const n = await nightly(1, { deadline: { within: "40m" } });
  writeFileSync(join(n.folder, "autoscaler.yaml"), JSON.stringify({ ...SCOPE, policies: n.w.policies }));
  const firstRun = async () => {
    // A seed bears the real time, and counts for no run before it.
    n.w.wait(Math.ceil((Date.now() - n.w.sandbox.nowMs) / MINUTE));
    const jobs = [{ ...job(0, [400, 60], [8, 600]), framework: "spark" }];
    const cluster = n.w.add({ name: "orders-20261224", creationS: 120, jobs });
    const records = [];
    do records.push(...(await n.w.run(1)));
    while (!cluster.model.finished);
    n.w.sandbox.deleteCluster(cluster);
    await n.w.run(1);
    return { records, most: Math.max(...records.map(({ workers }) => workers.target)), seconds: cluster.model.timeS };
  };
  return { ...n, firstRun, seed: (...logs) => n.run("seed", "orders", ...logs, "--config", "autoscaler.yaml") };
}

it("sizes a job's first run from its log, and goes by real runs after that", async () => {
  expect((await (await estate()).firstRun()).most).toBe(52);

  const { w, seed, json, firstRun } = await estate();
  expect((await seed(orders())).code).toBe(0);
  expect(await json("status", "orders")).toMatchObject({ runs: [], recommended: { primary: 2 } });
  const { records, most, seconds } = await firstRun();
  // The first stage is 100 worker-minutes, and has about 20 minutes.
  expect(most).toBeLessThanOrEqual(12);
  expect(120 + seconds).toBeLessThan(40 * 60);
  expect(records[0].message).toContain("going by its event log");

  const history = await w.history("job:orders");
  expect(history.map(({ event }) => event).sort()).toEqual(["run", "seed"]);
  expect(JSON.stringify(history)).not.toContain(SECRET);
  expect(await w.store.get(SCOPE, "seed")).toBeUndefined();
});

it("refuses a job that has a whole run of its own", async () => {
  const { play, run, json } = await nightly(2);
  await play("orders-20261224");
  const before = await json("recommend", "orders");
  expect(await run("seed", "orders", orders())).toMatchObject({ code: 2, stderr: expect.stringContaining("no seed") });
  expect(await json("recommend", "orders")).toEqual(before);
});

it("keeps a job that caches data at the size that ran, and lets a later seed replace that", async () => {
  const { seed, json } = await estate();
  expect((await seed(orders({}, { cached: true }))).stdout).toContain("no size below 50 workers");
  expect(await json("recommend", "orders")).toMatchObject({ primary: 2, secondary: 48 });
  await seed(orders());
  expect((await json("recommend", "orders")).secondary).toBeLessThan(10);
});

it("takes the newest run of several, with the applications that followed each other", async () => {
  const { run } = await estate();
  const logs = [0, 86_400, 87_200].map((seconds) => orders({ startMs: 1.7e12 + 1000 * seconds }));
  expect((await run("seed", "orders", ...logs)).stdout).toMatch(/from 2 applications.*left out: 1 application/s);
});

it("refuses part of a run, and a policy that is not there", async () => {
  const { seed, run, json } = await estate();
  for (const [result, cause] of [
    [await seed(orders({ endS: undefined })), "has not ended"],
    [await seed(orders(), "--policy", "elt"), 'did you mean "etl"?'],
    [await run("seed", "orders", orders(), "--policy", "etl"), "--policy needs --config"],
  ])
    expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(cause) });
  expect(await json("recommend", "orders")).toBeNull();
});
