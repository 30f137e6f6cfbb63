import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, it, onTestFinished } from "vitest";
import { playNight } from "../../src/cli/commands/demo/nightly.ts";
import { rehearsal } from "../../src/cli/commands/demo/rehearsal.ts";
import { suggestions } from "../../src/cli/commands/demo/suggestions.ts";
import { openServices } from "../../src/services.ts";
import { Sandbox } from "../../src/simulator/sandbox/sandbox.ts";
import { serve } from "../../src/simulator/sandbox/server.ts";
import { cli, editFile, scratch } from "../support/processes.ts";

const DAY = 86_400_000;
const scope = { project: "demo", region: "us-central1" };

async function stage(daysAgo) {
  const cwd = scratch();
  const sandbox = new Sandbox(Date.now() - daysAgo * DAY);
  const { endpoint, close } = await serve((request) => sandbox.handle(request));
  onTestFinished(close);
  const store = pathToFileURL(join(cwd, "store")).href;
  const services = openServices({ endpoint, store, now: () => new Date(sandbox.nowMs), log: () => {} });
  const config = join(cwd, "autoscaler.yaml");
  const said = [];
  const rehearse = () => rehearsal(sandbox, services, scope, config, (...lines) => said.push(...lines));
  const edit = (from, to) => editFile(config, from, to);
  const command = (line) => cli(`${line} --project demo --region us-central1 --store ${store}`.split(" "), { cwd });
  return { cwd, sandbox, services, place: { ...scope, store, endpoint, config }, said, rehearse, edit, command };
}

it("every command that the served demo suggests for its run works, and the statement has a saving", async () => {
  const { cwd, sandbox, services, place, rehearse, edit, command } = await stage(4.01);
  for (const mode of ["shadow", "shadow", "shadow", "enforce"]) await playNight(sandbox, services, scope, mode);
  const lastNightMs = sandbox.nowMs - DAY;
  sandbox.addCluster({ ...scope, name: "etl" });
  const nextMinute = rehearse();
  for (let minute = 0; minute < 10; minute++) await nextMinute();

  const all = suggestions(place, lastNightMs);
  const printed = {};
  for (const line of all.slice(1, all.indexOf("Or go on with these:"))) {
    const words = line.replace(/ +#.*/, "").trim().split(" ").slice(3);
    const { code, stdout, stderr } = await cli(words, { cwd });
    expect.soft(code, `${line}\n${stderr}`).toBe(0);
    printed[words[0]] = stdout;
  }
  expect(printed.statement).toMatch(/^orders +\$[\d.]+ +\$[1-9]/m);
  expect(printed.statement).toContain("3 shadowed runs of orders under Dataproc's own autoscaling policy");
  expect(printed.status).toMatch(/Under way\n.*\norders-\d{12} /);

  // The two clusters' masters and primaries alone take these 24 vCPUs.
  edit("policies:", "quota: { vcpus: 24 }\npolicies:");
  await nextMinute();
  const { recommended } = JSON.parse((await command("status --job orders --json")).stdout);
  expect(recommended).toMatchObject({ primary: 2, secondary: 0, why: expect.stringContaining("takes longer unless") });
  expect(recommended).toEqual(JSON.parse((await command("recommend orders --json")).stdout));
});

it("a saved policy file is deployed at the next tick, and a wrong one is refused once and changes nothing", async () => {
  const { sandbox, place, said, rehearse, edit } = await stage(0);
  const nextMinute = rehearse();
  const minutes = async (count) => {
    for (let minute = 0; minute < count; minute++) await nextMinute();
    return sandbox.clusters[0].model.size.secondary;
  };
  edit("max: 58", "max: 7\n    mode: shadow");
  expect(await minutes(4)).toBe(0);
  edit("mode: shadow", "mode: enforce");
  edit("project: demo", "project: my-project");
  expect(await minutes(2)).toBe(0);
  edit("my-project", "demo");
  expect(await minutes(2)).toBe(7);
  expect(said).toEqual([
    `Deployed ${place.config}.`,
    `${place.config}:2: project: the sandbox's is demo`,
    "The earlier policies stay deployed.",
    `Deployed ${place.config}.`,
  ]);
});

it("the job runs again when a run has ended", async () => {
  const { sandbox, rehearse } = await stage(0);
  const nextMinute = rehearse();
  const [first] = sandbox.clusters;
  for (let minute = 0; minute < 40; minute++) await nextMinute();
  expect(first.model.finished).toBe(true);
  expect(sandbox.clusters).toHaveLength(1);
  expect(sandbox.clusters[0].spec.name).not.toBe(first.spec.name);
});

it("status says that a cluster has dropped out of its policy, and stops when it is back in", async () => {
  const { sandbox, rehearse, edit, command } = await stage(0.01);
  sandbox.addCluster({ ...scope, name: "etl" });
  const nextMinute = rehearse();
  await nextMinute();
  edit("  - etl", "  - other");
  await nextMinute();
  const { stdout } = await command("status");
  expect(stdout).toMatch(/^stale +etl: no tick has decided for it in .*, as no policy selects it any more$/m);
  expect(stdout).toContain("etl: no policy selects it, so it keeps its size");
  edit("  - other", "  - etl");
  await nextMinute();
  expect((await command("status")).stdout).not.toContain("no policy selects");
});
