import { pathToFileURL } from "node:url";
import { openStore } from "../../src/store/open.ts";
import { cli, scratch } from "./processes.ts";
import { directWorld, job, MINUTE, policy, SCOPE } from "./world.ts";

/** A world that began some hours ago, with a store that the commands can open. */
export async function nightly(hoursAgo, overrides = {}) {
  const folder = scratch();
  const url = pathToFileURL(scratch()).href;
  const w = await directWorld({
    store: openStore(url),
    startMs: Math.floor(Date.now() / MINUTE - hoursAgo * 60) * MINUTE,
    policies: [policy({ strategy: { type: "adaptive" }, ...overrides })],
  });
  const env = {
    GOOGLE_CLOUD_PROJECT: SCOPE.project,
    CLOUDSDK_DATAPROC_REGION: SCOPE.region,
    DATAPROC_AUTOSCALER_STORE: url,
  };
  const run = (...args) => cli(args, { env, cwd: folder });
  return {
    w,
    folder,
    run,
    json: async (...args) => JSON.parse((await run(...args, "--json")).stdout),
    /** Runs a job on a new cluster, deletes that, and ticks once more. */
    async play(name, tasks = 200) {
      const cluster = w.add({ name, creationS: 120, jobs: [job(0, [tasks, 60], [8, 120])] });
      do await w.run(1);
      while (cluster.model.yarn.activeJobs > 0);
      w.sandbox.deleteCluster(cluster);
      await w.run(1);
    },
  };
}
