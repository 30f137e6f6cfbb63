import { execFile } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { delimiter, join } from "node:path";
import { onTestFinished } from "vitest";
import { blocks, usesOf } from "../../docs/pages.ts";
import { ROOT } from "../../support/processes.ts";
import { findProgram, requireOnlyLoopback } from "../tools.ts";

const EXPORTS = blocks("sh").flatMap((text) => text.match(/^export .*/gm) ?? []);

/** The manual's commands for a program. A test takes each by a few of its words, so none is typed twice. */
export function commandsOf(program: string) {
  const all = usesOf(program).map((words) => [program, ...words].join(" "));
  const left = new Set(all);
  return {
    left,
    take(part: string) {
      const found = all.includes(part) ? [part] : all.filter((line) => line.includes(part));
      if (found.length !== 1) throw new Error(`"${part}" is in ${found.length} of the manual's commands`);
      left.delete(found[0]);
      return found[0];
    },
  };
}

/** gcloud with no credentials, which is told in each of its three ways that it is not on a VM. */
function gcloudSettings(home: string, server, sandbox: string) {
  const config = join(home, "gcloud");
  mkdirSync(config, { recursive: true });
  // It believes this for ten minutes.
  writeFileSync(join(config, "gce"), "False");
  return {
    CLOUDSDK_CONFIG: config,
    CLOUDSDK_CORE_CHECK_GCE_METADATA: "false",
    CLOUDSDK_METRICS_ENVIRONMENT: "test",
    // Should it look all the same, it finds the sandbox, where a test sees it.
    GCE_METADATA_ROOT: new URL(sandbox).host,
    CLOUDSDK_AUTH_DISABLE_CREDENTIALS: "true",
    CLOUDSDK_CORE_DISABLE_USAGE_REPORTING: "true",
    CLOUDSDK_CORE_DISABLE_PROMPTS: "true",
    CLOUDSDK_COMPONENT_MANAGER_DISABLE_UPDATE_CHECK: "true",
    CLOUDSDK_API_ENDPOINT_OVERRIDES_DATAPROC: `${sandbox}/`,
    CLOUDSDK_API_ENDPOINT_OVERRIDES_COMPUTE: `${sandbox}/compute/v1/`,
    CLOUDSDK_API_ENDPOINT_OVERRIDES_CLOUDSCHEDULER: `${server.url}/cloudscheduler/`,
    CLOUDSDK_API_ENDPOINT_OVERRIDES_MONITORING: `${server.url}/monitoring/`,
  };
}

/** A reader's shell in `folder`, after the manual's `export`. It answers "yes", and throws if a command fails. */
export function shellIn(folder: string, server) {
  const home = join(folder, ".home");
  mkdirSync(join(home, "bin"), { recursive: true });
  const shim = [process.execPath, join(ROOT, "node_modules/.bin/tsx"), join(import.meta.dirname, "terraform-shim.ts")];
  writeFileSync(join(home, "bin/terraform"), `#!/bin/sh\nexec "${shim.join('" "')}" "$@"\n`, { mode: 0o755 });
  // Little is inherited, so neither credentials nor NO_PROXY are.
  const usual = {
    PATH: [join(home, "bin"), process.env.PATH].join(delimiter),
    HOME: home,
    NO_COLOR: "1",
    HTTPS_PROXY: server.url,
    METADATA_SERVER_DETECTION: "none",
    CHECKPOINT_DISABLE: "1",
    DISABLE_VERSION_CHECK: "true",
    REAL_TERRAFORM: findProgram("terraform"),
    PROVIDER_TOOLS: process.env.PROVIDER_TOOLS,
    STAND_IN_ENDPOINTS: JSON.stringify(server.endpoints),
    TF_CLI_ARGS_apply: "-parallelism=50",
    TF_CLI_ARGS_destroy: "-parallelism=50",
    npm_config_offline: "true",
    npm_config_cache: process.env.npm_config_cache ?? join(homedir(), ".npm"),
    npm_config_userconfig: process.env.npm_config_userconfig ?? join(homedir(), ".npmrc"),
    npm_config_registry: process.env.npm_config_registry,
  };
  return (line: string, { sandbox = server.url, env = {}, cwd = folder } = {}) => {
    requireOnlyLoopback();
    const options = { cwd, env: { ...usual, ...gcloudSettings(home, server, sandbox), ...env }, maxBuffer: 2 ** 28 };
    return new Promise((done, failed) => {
      const child = execFile("sh", ["-c", [...EXPORTS, line].join("\n")], options, (error, stdout, stderr) =>
        error ? failed(new Error(`${line} failed:\n${stdout.slice(-4000)}${stderr}`)) : done(stdout),
      );
      child.stdin.on("error", () => {}).end("yes\n");
      onTestFinished(() => void child.kill());
    });
  };
}
