import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { teamId } from "../../src/config/alerts.ts";
import { blocks } from "../docs/pages.ts";
import { cli, editFile } from "../support/processes.ts";
import { bodyOf, jobsShutOut, runTick, tickJob } from "./deployed.ts";
import { NOTHING, terraform } from "./terraform.ts";
import { workspace } from "./workspace.ts";

// Each step starts from what the one before it left.
describe.for([
  { program: "terraform", major: 7 },
  { program: "tofu", major: 6 },
])("the folder that init writes, with $program and provider $major", async (tools) => {
  const { folder, server, google } = await workspace();
  const tf = terraform(folder, server, tools);
  const config = join(folder, "autoscaler.yaml");
  const edit = (from: string, to: string) => editFile(config, from, to);

  it("is deployed by one apply, and then plans nothing", async () => {
    expect(await cli(["init", folder, "--project", "analytics", "--region", "us-central1"])).toMatchObject({ code: 0 });
    await tf.init();
    expect((await tf.apply()).warnings).toEqual([]);
    const counts = ["functions", "jobs", "databases", "fields", "dashboards"].map((kind) => google.all(kind).length);
    expect(counts).toEqual([1, 1, 1, 5, 1]);
    expect(jobsShutOut(google)).toEqual([]);
    expect(await tf.plan()).toEqual(NOTHING);
  });

  it("only logs that it would grow a cluster, from the uploaded archive and the created job's body", async () => {
    const tick = await runTick(google, tickJob(google, "us-central1"), { autoscaler: "default" });
    expect(tick).toMatchObject({ status: 200, secondaries: 0 });
    await expect
      .poll(() => tick.logs().find(({ event }) => event === "decision"), { timeout: 30_000 })
      .toMatchObject({ mode: "shadow", action: "scale-up" });
  });

  it("changes only the Scheduler job for an edit of the YAML", async () => {
    edit("max: 20", "max: 12");
    expect((await tf.apply()).changes).toMatchObject([{ action: "update", type: "google_cloud_scheduler_job" }]);
    expect(bodyOf(tickJob(google, "us-central1")).policies[0].secondary).toEqual({ min: 0, max: 12 });
  });

  it("adds the function recommend for an invoker, changes nothing else, and takes it away again", async () => {
    const main = join(folder, "main.tf");
    const before = readFileSync(main, "utf8");
    writeFileSync(main, before.replace("alert_emails = []", '$&\n  recommend_invokers = ["group:data@example.com"]'));
    expect((await tf.apply()).changes.map(({ action }) => action)).toEqual(Array(5).fill("create"));
    expect(google.all("functions")).toHaveLength(2);
    expect(await tf.plan()).toEqual(NOTHING);
    writeFileSync(main, before);
    expect((await tf.apply()).changes.map(({ action }) => action)).toEqual(Array(5).fill("delete"));
  });

  it("routes alerts as the manual says, to channels that the same apply makes, and takes that back", async () => {
    const main = join(folder, "main.tf");
    const [before, yaml] = [main, config].map((path) => readFileSync(path, "utf8"));
    const manual = blocks("hcl")
      .find((text) => text.includes("pagerduty"))
      .replaceAll("my-project", "analytics")
      .replace("team_channels = {", "$& pager = google_monitoring_notification_channel.pager.name,");
    writeFileSync(main, before.replace(/^module "autoscaler" \{$.*?^\}$/ms, manual));
    writeFileSync(join(folder, "key.auto.tfvars"), 'pagerduty_key = "dummy"');
    const alerts = { emails: ["data@example.com"], channels: ["data-slack", "pager"] };
    edit("    secondary:", `    alerts: ${JSON.stringify(alerts)}\n$&`);
    edit("# quota:", "quota:");
    await tf.apply();

    const named = (title) => google.all("alertPolicies").filter(({ displayName }) => displayName.includes(title));
    const [pager, mailbox] = ["pagerduty", "email"].map(
      (kind) => google.all("notificationChannels").find(({ type }) => type === kind).name,
    );
    expect(named("at maximum").map(({ enabled }) => enabled)).toEqual([false]);
    expect(named("ticks stopped")).toMatchObject([{ notificationChannels: [pager] }]);
    const [late] = named("run late (for data-slack, data@example.com, pager)");
    expect(late.notificationChannels).toEqual([mailbox, "projects/analytics/notificationChannels/123", pager]);
    expect(late.conditions[0].conditionPrometheusQueryLanguage.query).toContain(`team="${teamId(alerts)}"`);
    const scheduled = tickJob(google, "us-central1");
    expect(bodyOf(scheduled).quota).toEqual({ vcpus: 2400 });
    const tick = await runTick(google, scheduled, { autoscaler: "default" });
    await expect
      .poll(() => tick.logs().find(({ event }) => event === "decision"), { timeout: 30_000 })
      .toMatchObject({ alertTeam: teamId(alerts) });
    expect(await tf.plan()).toEqual(NOTHING);

    writeFileSync(main, before);
    writeFileSync(config, yaml);
    rmSync(join(folder, "key.auto.tfvars"));
    await tf.apply();
    expect(["alertPolicies", "metrics", "notificationChannels"].map((kind) => google.all(kind).length)).toEqual([
      12, 9, 0,
    ]);
  });

  it("warns of a region without Cloud Scheduler", async () => {
    const main = join(folder, "main.tf");
    writeFileSync(main, readFileSync(main, "utf8").replaceAll("us-central1", "europe-north1"));
    edit("us-central1", "europe-north1");
    expect(JSON.stringify((await tf.plan()).warnings)).toContain("europe-north1 is not known to have Cloud Scheduler");
  });

  it("fails the plan for a policy that the function would skip", async () => {
    edit("min: 0", "min: 13");
    await expect(tf.plan()).rejects.toThrow(/secondary.*min.*max/);
  });
});
