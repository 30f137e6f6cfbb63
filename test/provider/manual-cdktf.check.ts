import { cpSync, existsSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { editFile, ROOT } from "../support/processes.ts";
import { bodyOf, identities, tickJob } from "./deployed.ts";
import { startStateBucket } from "./google/state-bucket.ts";
import { commandsOf, shellIn } from "./manual/shell.ts";
import { workspace } from "./workspace.ts";

const { folder, server, google } = await workspace();
const CLONED = ["cdktf.json", "package.json", "package-lock.json", "tsconfig.json", "tsconfig.build.json"];
for (const path of [...CLONED, "functions", "infra", "scripts", "src"])
  cpSync(join(ROOT, path), join(folder, path), { recursive: true });
symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));

const sh = shellIn(folder, server);
const npm = commandsOf("npm");
const STACK = "cdktf.out/stacks/dataproc-autoscaler";

// Each step starts from what the one before it left. CDKTF asks for approval only on a terminal.
describe("the manual's CDKTF commands, in a clone", () => {
  it("synthesize the file that check is given", async () => {
    await sh(npm.take("run synth"));
    expect(existsSync(join(folder, STACK, "autoscaler.us-central1.yaml"))).toBe(true);
  });

  it("deploy", async () => {
    await sh(`${npm.take("npm run deploy")} -- --auto-approve`);
    expect(bodyOf(tickJob(google, "us-central1"))).toMatchObject({ project: "my-project" });
  });

  it("move the state to a bucket and replace nothing, and then destroy everything", async () => {
    const before = identities(google);
    const { objects, endpoint } = await startStateBucket("shared-state");
    const env = { GOOGLE_BACKEND_STORAGE_CUSTOM_ENDPOINT: endpoint, GOOGLE_OAUTH_ACCESS_TOKEN: "dummy" };
    editFile(join(folder, "infra/main.ts"), 'region: "us-central1",', '$& stateBucket: "shared-state",');
    await sh(`${npm.take("--migrate-state")} --auto-approve`, { env });
    expect(identities(google)).toEqual(before);
    const state = objects.get("dataproc-autoscaler/my-project/dataproc-autoscaler/default.tfstate");
    expect(String(state)).toContain("google_firestore_database");

    await sh(`${npm.take("cdktf -- destroy")} --auto-approve`, { env });
    expect([...google.resources.keys()]).toEqual([]);
  });
});
