// Is `terraform` on the PATH of the manual's commands. It readies a folder for the stand-in, and runs the real program.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { adapt, copyWithoutBackend } from "../adapt.ts";
import { pluginsOf, requireOnlyLoopback } from "../tools.ts";

const { REAL_TERRAFORM, STAND_IN_ENDPOINTS, HOME } = process.env;
const args = process.argv.slice(2);
const folder = /^-chdir=(.*)/.exec(args[0])?.[1] ?? ".";
const command = args.find((word) => !word.startsWith("-"));
const plugins = `-plugin-dir=${pluginsOf(6)}`;

const quietly = (cwd, ...words) => execFileSync(REAL_TERRAFORM, words, { cwd, maxBuffer: 2 ** 28 });
const asAsked = (cwd, ...more) => spawnSync(REAL_TERRAFORM, [...args, ...more], { cwd, stdio: "inherit" }).status ?? 1;

/** The provider runs in a copy of a synthesized stack that has no backend. The state is carried there and back. */
function inCopy() {
  const { copy } = copyWithoutBackend(".", HOME);
  writeFileSync(join(copy, "terraform.tfstate"), quietly(".", "state", "pull"));
  quietly(copy, "init", plugins);
  const status = asAsked(copy);
  quietly(".", "state", "push", "-force", join(copy, "terraform.tfstate"));
  return status;
}

function run() {
  if (command === "init") {
    adapt(folder, 6, JSON.parse(STAND_IN_ENDPOINTS));
    return asAsked(".", plugins);
  }
  // CDKTF runs `providers lock`, which would ask a registry.
  if (command === "providers") return asAsked(".", `-fs-mirror=${pluginsOf(6)}`);
  return existsSync("cdk.tf.json") && ["plan", "apply", "destroy"].includes(command) ? inCopy() : asAsked(".");
}

requireOnlyLoopback();
process.exitCode = run();
