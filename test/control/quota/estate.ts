import { tick } from "../../../src/control/tick/tick.ts";
import { directWorld, job, SCOPE } from "../../support/world.ts";

/** Work for this many workers from a minute on, for some hours: each stage fills them once. */
export const wanting = (workers, { fromMinute = 0, taskMinutes = 3, minutes = 240, framework = undefined } = {}) => [
  { ...job(fromMinute * 60, [Math.round((4 * workers * minutes) / taskMinutes), taskMinutes * 60]), framework },
];

/** A region under a quota, with a policy for each cluster. Every VM has 4 vCPUs. */
export async function estate(vcpus, options = {}) {
  const w = await directWorld({ policies: [], ...options });
  const vmsOf = ({ model }) =>
    model.status === "STOPPED"
      ? 0
      : 1 +
        Math.max(model.size.primary, model.present("primary")) +
        Math.max(model.size.secondary, model.present("secondary"));
  const e = Object.assign(w, {
    vcpus,
    /** The vCPUs in use after each tick. */
    used: [],
    config: () => ({ ...SCOPE, quota: { vcpus: e.vcpus }, policies: w.policies }),
    async tick() {
      const records = await tick(w.services, e.config());
      e.used.push(e.usedNow());
      return records;
    },
    usedNow: () => w.sandbox.clusters.reduce((sum, cluster) => sum + 4 * vmsOf(cluster), 0),
    foreign: (name, workers) => w.add({ name, labels: {}, model: { size: { primary: workers, secondary: 0 } } }),
    cluster(name, priority, most, jobs, policy = {}, spec = {}) {
      w.policies.push({
        name,
        clusters: { names: [name] },
        secondary: { max: most - 2 },
        gracefulDecommissionTimeout: "2h",
        strategy: { type: "adaptive", priority },
        ...policy,
      });
      return w.add({ name, jobs, ...spec });
    },
    killed: () => [...w.sandbox.operations.values()].reduce((sum, { run }) => sum + (run.killedTasks ?? 0), 0),
  });
  return e;
}

export const workers = ({ model }) => model.size.primary + model.size.secondary;
