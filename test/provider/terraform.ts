import { execFile } from "node:child_process";
import { onTestFinished } from "vitest";
import { adapt } from "./adapt.ts";
import { findProgram, pluginsOf, requireOnlyLoopback } from "./tools.ts";

/** Terraform or OpenTofu in `folder`, which it changes, with Google's provider of that major version. */
export function terraform(folder: string, server, { program = "terraform", major = 6 } = {}) {
  // Nothing is inherited, so neither credentials nor NO_PROXY are.
  const env = { HOME: folder, CHECKPOINT_DISABLE: "1", HTTPS_PROXY: server.url, HTTP_PROXY: server.url };

  function run(args: string[]) {
    requireOnlyLoopback();
    return new Promise((done) => {
      const options = { cwd: folder, env, maxBuffer: 2 ** 28 };
      const child = execFile(findProgram(program), args, options, (error, stdout, stderr) =>
        done({ failed: error !== null, stdout, stderr }),
      );
      onTestFinished(() => void child.kill());
    });
  }

  /** Returns the planned changes and the warnings, and throws the errors. */
  async function change(...args: string[]) {
    const { failed, stdout, stderr } = await run([...args, "-json", "-input=false", "-parallelism=50"]);
    const messages = stdout.match(/^\{.*/gm)?.map((line) => JSON.parse(line)) ?? [];
    const diagnostics = messages
      .filter(({ type }) => type === "diagnostic")
      .map(
        ({ diagnostic: { severity, address = "", summary, detail } }) =>
          `${severity} ${address}: ${summary}\n${detail}`,
      );
    if (failed) throw new Error(`${program} ${args[0]} failed:\n${diagnostics.join("\n")}${stderr}`);
    const changes = messages
      .filter(({ type, change }) => type === "planned_change" && change.action !== "read")
      .map(({ change: { action, resource } }) => ({ action, type: resource.resource_type, address: resource.addr }));
    return { changes, warnings: diagnostics };
  }

  return {
    async init() {
      adapt(folder, major, server.endpoints);
      const { failed, stderr } = await run(["init", "-no-color", "-input=false", `-plugin-dir=${pluginsOf(major)}`]);
      if (failed) throw new Error(`${program} init failed:\n${stderr}`);
    },
    plan: () => change("plan"),
    apply: () => change("apply", "-auto-approve"),
    destroy: () => change("destroy", "-auto-approve"),
  };
}

export const NOTHING = { changes: [], warnings: [] };
