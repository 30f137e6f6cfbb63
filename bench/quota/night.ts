// One night of jobs, each on a new cluster, in a region where Compute Engine refuses what passes its quota.

import { MINUTE_MS, SECOND_MS } from "../../src/config/duration.ts";
import { type Size, total } from "../../src/engine/cluster.ts";
import { sum } from "../../src/engine/numbers.ts";
import type { Job } from "../../src/simulator/job.ts";
import { CREATION_S } from "../../src/simulator/run-bill.ts";
import type { SandboxCluster } from "../../src/simulator/sandbox/cluster.ts";
import type { Sandbox } from "../../src/simulator/sandbox/sandbox.ts";
import { READING_S } from "../../src/simulator/telemetry.ts";

export const SCOPE = { project: "quota-bench", region: "us-central1" };
/** A new cluster's master and two primaries. */
export const NEW_VMS = 3;

export interface Planned {
  readonly name: string;
  /** From the night's start. */
  readonly startMinute: number;
  readonly job: Job;
}

export interface Night {
  /** For each job, from its planned start to its end. */
  readonly minutes: number[];
  /** Masters included. */
  workerHours: number;
  mostVms: number;
  failedResizes: number;
  /** Each is tried again a minute later. */
  failedCreations: number;
  killedTasks: number;
}

/** Is called at each of YARN's readings. */
export type Scale = (sandbox: Sandbox, running: readonly SandboxCluster[]) => Promise<void> | void;

const vmsOf = ({ model }: SandboxCluster): number =>
  1 + Math.max(total(model.size), model.present("primary") + model.present("secondary"));

export const vmsIn = ({ clusters }: Sandbox): number => sum(clusters, vmsOf);

export async function playNight(
  sandbox: Sandbox,
  plan: readonly Planned[],
  quotaVms: number,
  scale: Scale,
): Promise<Night> {
  const night: Night = {
    minutes: [],
    workerHours: 0,
    mostVms: 0,
    failedResizes: 0,
    failedCreations: 0,
    killedTasks: 0,
  };
  const startMs = sandbox.nowMs;
  const waiting = new Set(plan);
  const running = new Map<SandboxCluster, Planned>();

  sandbox.failResize = ({ model }, to: Size) => {
    const [requested, available] = [total(to) - total(model.size), quotaVms - vmsIn(sandbox)];
    if (requested <= Math.max(0, available)) return undefined;
    night.failedResizes++;
    return {
      code: 3,
      message: `Insufficient 'CPUS' quota. Requested ${4 * requested}.0, available ${4 * available}.0.`,
    };
  };

  function create(planned: Planned): void {
    if (vmsIn(sandbox) + NEW_VMS > quotaVms) return void night.failedCreations++;
    const { name, job } = planned;
    const cluster = sandbox.addCluster({ ...SCOPE, name, creationS: 0, jobs: [{ ...job, submitS: CREATION_S }] });
    Object.assign(cluster, { forcedStatus: "CREATING", snapshot: "absent" });
    running.set(cluster, planned);
    waiting.delete(planned);
  }

  function follow(planned: Planned, cluster: SandboxCluster): void {
    const { model } = cluster;
    if (model.timeS === CREATION_S)
      Object.assign(cluster, { forcedStatus: undefined, snapshot: "fresh", statusSinceMs: sandbox.nowMs });
    if (!model.finished) return;
    night.minutes[plan.indexOf(planned)] = (sandbox.nowMs - startMs) / MINUTE_MS - planned.startMinute;
    night.workerHours += model.hours.billed + model.timeS / 3600;
    night.killedTasks += model.yarn.killedTasks;
    sandbox.deleteCluster(cluster);
    running.delete(cluster);
  }

  while (waiting.size + running.size > 0) {
    const minute = (sandbox.nowMs - startMs) / MINUTE_MS;
    if (Number.isInteger(minute)) for (const planned of waiting) if (planned.startMinute <= minute) create(planned);
    sandbox.advance(READING_S * SECOND_MS);
    running.forEach(follow);
    await scale(
      sandbox,
      [...running.keys()].filter(({ forcedStatus }) => !forcedStatus),
    );
    night.mostVms = Math.max(night.mostVms, vmsIn(sandbox));
  }
  return night;
}
