// Runs the checks of this folder in a network namespace that has only loopback. Arguments go to Vitest.
// They use Google's provider 6.49.2 in place of the stack's 6.50.0, which conda-forge lacks, and 7.33.0 for the module.
// The stack's waits are cut out. `record-release.ts` records each released stack that `upgrade` starts from.
import { spawnSync } from "node:child_process";
import { missingTools } from "./tools.ts";

/** Tells "could not run" from a failed check, which exits with 1. */
const CANNOT_RUN = 2;

const isolated = (command: string[]) =>
  spawnSync("unshare", ["-rn", "sh", "-c", 'ip link set lo up && exec "$@"', "sh", ...command], { stdio: "inherit" });

function giveUp(cause: string): never {
  console.error(`The checks with Google's provider did not run: ${cause}`);
  process.exit(CANNOT_RUN);
}

const missing = missingTools();
if (missing.length > 0) {
  const cure = ".ci/install-providers installs the providers and OpenTofu. unshare and ip come with Linux.";
  giveUp(`these are missing.\n${missing.map((tool) => `  ${tool}\n`).join("")}${cure}`);
}
if (isolated(["true"]).status !== 0) giveUp("this machine does not let `unshare -rn` make a network namespace.");

// The manual's deploy runs CDKTF's command through npx, which cannot fetch it once the network is gone.
const quiet = { ...process.env, CHECKPOINT_DISABLE: "1", DISABLE_VERSION_CHECK: "true" };
const hasCdktf = spawnSync("npm", ["run", "-s", "cdktf", "--", "--version"], { env: quiet }).status === 0;
if (!hasCdktf) console.error("The manual's CDKTF commands are skipped: `npm run cdktf -- --version` fails.");

const vitest = ["node_modules/vitest/vitest.mjs", "run", "--config=test/provider/vitest.config.ts"];
if (!hasCdktf) vitest.push("--exclude=**/manual-cdktf.check.ts");
process.exitCode = isolated([process.execPath, ...vitest, ...process.argv.slice(2)]).status === 0 ? 0 : 1;
