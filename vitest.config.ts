import { existsSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { defineConfig, type Plugin } from "vitest/config";

/** Fleets of hundreds of clusters, huge inputs, long runs, and other programs started again and again: `npm run test:slow`. */
const SLOW = [
  "backtest/region",
  "bench/bench",
  "cli/demo-firestore",
  "config/limits",
  "control/tick/{counts,crowded-cancel,firestore,rate-limit,run-counts}",
  "docs/{benchmarks,examples}",
  "engine/strategies/forecast",
  "examples/airflow",
  "faults/processes",
  "infra/{archive,examples,module-cron,module-policies,program,review/*}",
  "lab/machine",
  "report/{command,job-page,page,replay-page}",
].map((name) => `test/${name}.test.ts`);

/** Gives a test the built module in place of its source. Node runs that faster, and warms up one copy, not two. */
const fromBuild: Plugin = {
  name: "from-build",
  enforce: "pre",
  resolveId(source, importer = "") {
    const path = relative(import.meta.dirname, resolve(dirname(importer), source));
    const built = join(import.meta.dirname, "dist", path.replace(/\.ts$/, ".js"));
    return /^(src|infra)\/.*\.ts$/.test(path) && existsSync(built) ? built : undefined;
  },
};

export default defineConfig({
  // These scripts build first. Vitest by itself reads the source, so an edit counts at once.
  plugins: ["test", "test:slow"].includes(process.env.npm_lifecycle_event ?? "") ? [fromBuild] : [],
  test: {
    projects: [
      { extends: true, test: { name: "quick", include: ["test/**/*.test.ts"], exclude: SLOW } },
      { extends: true, test: { name: "slow", include: SLOW } },
    ],
    maxWorkers: "100%",
    // Files share a process, and so load Google's clients and CDKTF once. A test undoes what it changes in it.
    isolate: false,
    reporters: ["dot"],
    silent: "passed-only",
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // What the build wrote is loaded by Node as it stands.
    server: { deps: { external: [/\/dist\/(src|infra)\//] } },
    // Google's auth library, Terraform and CDKTF would each look for the network.
    env: { METADATA_SERVER_DETECTION: "none", CHECKPOINT_DISABLE: "1", DISABLE_VERSION_CHECK: "true" },
  },
});
