import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { serve } from "../../src/simulator/sandbox/server.ts";
import { openStore } from "../../src/store/open.ts";
import { cli, scratch, scratchFile } from "../support/processes.ts";
import { skipSleeps } from "../support/sleeps.ts";
import { MINUTE, SCOPE, world } from "../support/world.ts";

it("points to import when --config is given a native policy", async () => {
  const file = scratchFile("native.yaml", "basicAlgorithm: { yarnConfig: { scaleUpFactor: 1 } }\n");
  const { code, stderr } = await cli(["simulate", "--config", file]);
  expect([code, stderr]).toEqual([2, expect.stringContaining("convert it first with the command import")]);
});

it("gives the cause of a failed connection, not the query that it carried", async () => {
  const { endpoint, close } = await serve(() => "drop");
  await close();
  skipSleeps();
  const { code, stderr } = await cli([
    "backtest",
    "etl-1",
    "--project",
    "analytics",
    "--region",
    "us-central1",
    "--endpoint",
    endpoint,
  ]);
  expect([code, stderr]).toEqual([1, expect.stringContaining("ECONNREFUSED")]);
  expect(stderr).not.toContain("filter=");
});

const POLICY = "name: etl\nclusters: { names: [etl-1] }\nsecondary: { max: 9 }\ngracefulDecommissionTimeout: 1h\n";

it.each([
  ["priority: cost", "priority: belongs under strategy"],
  ["forecast: false", "forecast: belongs under strategy"],
  ["max: 5", "max: belongs under secondary or primary"],
  ["strategy: cost", 'strategy: must be keys and values such as { priority: cost }, not "cost"'],
  ["strategy: { scaleUpFactor: 1 }", "scaleUpFactor: needs type: classic"],
  ["strategy: { type: classic, scaleUpFactor: 1, priority: cost }", "priority: belongs to type: adaptive"],
  ["strategy: { mode: shadow }", "mode: belongs beside strategy"],
])("says where the key belongs in %s", async (line, hint) => {
  const { code, stderr } = await cli(["check", "--config", scratchFile("policy.yaml", `${POLICY}${line}\n`)]);
  expect([code, stderr]).toEqual([2, expect.stringContaining(hint)]);
});

it("takes a priority without a type", async () => {
  const file = scratchFile("policy.yaml", `${POLICY}strategy: { priority: cost }\n`);
  expect(await cli(["check", "--config", file])).toMatchObject({ code: 0 });
});

it.each([
  ["tick --config a.yaml --dry-run", "did you mean --shadow?"],
  ["check a.yaml", "--config for policies, or --cluster-file for clusters"],
  ["report etl --report r.html", "did you mean --out?"],
  ["simulate long-job --out r.html", "did you mean --report?"],
  ["backtest etl --out r.html", "did you mean --report?"],
  ["demo --out r.html", "did you mean --report?"],
])("gives the way on from %s", async (line, hint) => {
  const { code, stderr } = await cli(line.split(" "));
  expect([code, stderr]).toEqual([2, expect.stringContaining(hint)]);
});

it.each([
  "NAME   PLATFORM  PRIMARY_WORKER_COUNT  STATUS\netl-1  GCE       2                     RUNNING\n",
  "NAME: etl-1\nPLATFORM: GCE\nSTATUS: RUNNING\n",
])("knows gcloud's table: %j", async (text) => {
  const { code, stderr } = await cli(["check", "--cluster-file", scratchFile("list.txt", text)]);
  expect([code, stderr]).toEqual([2, expect.stringContaining("--format=yaml")]);
});

it("prints the package's version", async () => {
  const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));
  expect(await cli(["--version"])).toMatchObject({ code: 0, stdout: `${version}\n` });
});

describe("on a store that is named by its folder,", () => {
  async function stored() {
    const folder = scratch();
    const w = await world({ store: openStore(folder), startMs: Date.now() - 5 * MINUTE });
    w.add();
    await w.run(2);
    return (line) => cli([...line.split(" "), "--store", folder, "--project", SCOPE.project, "--region", SCOPE.region]);
  }

  it("history takes weeks, and corrects a misspelt cluster", async () => {
    const command = await stored();
    expect(await command("history etl-1 --since 1w")).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("etl-1"),
    });
    expect(await command("history etll-1")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('did you mean "etl-1"?'),
    });
  });

  it("status gives the size that a pin above the maximum has", async () => {
    const command = await stored();
    await command("pause etl-1 --for 1h --pin 900");
    expect((await command("status")).stdout).toContain("pinned at 52 workers (the maximum; 900 were asked for)");
  });
});
