import { defineConfig } from "vitest/config";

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
  "infra/{archive,examples,module-cron,module-policies,program,review}",
  "lab/machine",
  "report/{command,job-page,page,replay-page}",
].map((name) => `test/${name}.test.ts`);

export default defineConfig({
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
