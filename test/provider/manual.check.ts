import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { blocks } from "../docs/pages.ts";
import { cli, editFile, onPath } from "../support/processes.ts";
import { bodyOf, identities, tickJob } from "./deployed.ts";
import { dataprocFor, SCOPE } from "./manual/dataproc.ts";
import { commandsOf, shellIn } from "./manual/shell.ts";
import { workspace } from "./workspace.ts";

const { folder, server, google } = await workspace();
const sh = shellIn(folder, server);
const inside = { cwd: join(folder, "autoscaler") };
const terraform = commandsOf("terraform");
const gcloud = commandsOf("gcloud");
const hasGcloud = onPath("gcloud");

// Each step starts from what the one before it left.
describe("the manual's terraform commands", () => {
  it("deploy the folder that init writes, with the first hour's policies", async () => {
    const flags = ["--project", SCOPE.project, "--region", SCOPE.region];
    expect(await cli(["init", "autoscaler", ...flags], { cwd: folder })).toMatchObject({ code: 0 });
    const policies = blocks("yaml").find((text) => text.includes("name: shared"));
    writeFileSync(join(inside.cwd, "autoscaler.yaml"), policies);
    editFile(join(inside.cwd, "main.tf"), "alert_emails = []", 'alert_emails = ["data@example.com"]');
    await sh(terraform.take("init"));
    await sh(terraform.take("apply"));
    expect(bodyOf(tickJob(google, SCOPE.region)).policies.map(({ name }) => name)).toEqual(["nightly", "shared"]);
  });

  it("take back a database that the state has lost", async () => {
    const before = identities(google);
    const address = (await sh("terraform state list", inside)).match(/^.*google_firestore_database.*$/m)[0];
    await sh(`terraform state rm '${address}'`, inside);
    await expect(sh("terraform apply", inside)).rejects.toThrow("already exists");
    const name = google.all("databases")[0].name.split("/").at(-1);
    const line = terraform.take("import").replace("PROJECT", SCOPE.project).replace("NAME", name);
    await sh(line.replace("ADDRESS", `'${address}'`), inside);
    await sh("terraform apply", inside);
    expect(identities(google)).toEqual(before);
  });
});

describe.skipIf(!hasGcloud)(`the manual's gcloud commands${hasGcloud ? "" : " (skipped: needs the Cloud SDK)"}`, () => {
  async function withSandbox() {
    const policy = { name: "default", clusters: { labels: { autoscaler: "default" } }, secondary: { max: 20 } };
    const w = await dataprocFor([{ ...policy, gracefulDecommissionTimeout: "4h" }]);
    async function run(line: string) {
      const stdout = await sh(line, { sandbox: w.endpoint });
      expect(w.requests.filter(({ path }) => path.includes("computeMetadata"))).toEqual([]);
      return stdout;
    }
    return { w, run };
  }

  it("pause the deployed Scheduler job", async () => {
    await (await withSandbox()).run(gcloud.take("scheduler jobs pause"));
    expect(tickJob(google, SCOPE.region).state).toBe("PAUSED");
  });

  it("name a notification channel", async () => {
    const listed = await (await withSandbox()).run(gcloud.take("channels list"));
    expect(listed).toContain(`name: ${google.all("notificationChannels")[0].name}`);
  });

  it("export a native policy that import reads", async () => {
    await (await withSandbox()).run(gcloud.take("autoscaling-policies export"));
    const { stdout } = await cli(["import", "etl.yaml", "--yaml"], { cwd: folder });
    expect(stdout).toMatch(/max: 37.*scaleUpFactor: 0\.5/s);
  });

  it.each(["etl-1", "NAME"])(
    "make a cluster that is resized once `update %s` has detached its policy",
    async (name) => {
      const { w, run } = await withSandbox();
      await run(gcloud.take("clusters create"));
      w.wait(8);
      expect(await w.tick(SCOPE)).toMatchObject([{ cluster: "etl-1", reason: "native-policy-attached" }]);
      await run(gcloud.take(`update ${name}`).replace("NAME", "etl-1"));
      w.wait(1);
      expect(await w.tick(SCOPE)).toMatchObject([{ mode: "enforce", action: "scale-up" }]);
    },
  );

  it("show what the first trial looks for", async () => {
    const { w, run } = await withSandbox();
    await run(gcloud.take("clusters create"));
    await run(gcloud.take("jobs submit"));
    expect(w.submitted).toMatchObject([{ placement: { clusterName: "etl-1" }, sparkJob: { args: ["500000"] } }]);
    w.wait(8);
    expect(await run(gcloud.take("regions describe").replace("REGION", SCOPE.region))).toContain("metric: N2_CPUS");
    w.sandbox.workflows.add({ ...SCOPE, id: "example", steps: [] });
    w.sandbox.workflows.instantiate({}, [SCOPE.project, SCOPE.region, "example"], w.sandbox.nowMs);
    expect(await run(gcloud.take("operations list"))).toContain("workflow-1");

    const described = await run(gcloud.take("clusters describe"));
    expect(described).toMatch(/yarn-memory-mb-pending: '[1-9]/);
    writeFileSync(join(folder, "etl-1.yaml"), described);
    writeFileSync(join(folder, "trial.yaml"), JSON.stringify({ ...SCOPE, policies: w.policies }));
    const checked = await cli(["check", "--config", "trial.yaml", "--cluster-file", "etl-1.yaml"], { cwd: folder });
    expect(checked.stdout).toContain("--disable-autoscaling");
  });

  // Signing in needs a person and Google.
  it("have all been run, but for signing in", () => {
    expect([...gcloud.left]).toEqual(["gcloud auth application-default login"]);
  });
});

it("the manual's last terraform command removes everything", async () => {
  await sh(terraform.take("destroy"), inside);
  expect([...google.resources.keys()]).toEqual([]);
  expect([...terraform.left]).toEqual([]);
});
