import { DECOMMISSION_PROPERTIES, RETRY_PROPERTIES } from "../../src/config/cluster-properties.ts";
import { parseDuration, SECOND_MS } from "../../src/config/duration.ts";
import { InputError } from "../../src/config/problems.ts";
import { SLOTS_PER_WORKER } from "../../src/simulator/job.ts";

/** As Dataproc names them: the file's prefix, a colon, and the key. Times are in the lab's clock. */
export type Properties = Readonly<Record<string, string>>;

export const WORKER_MB = 13_544;
export const LEAVE_WITHOUT_SHUFFLE_DATA =
  "yarn:yarn.resourcemanager.decommissioning-nodes-watcher.decommission-if-no-shuffle-data";

/** A Dataproc 2.2 cluster of n2-standard-4 workers. */
export const DATAPROC: Properties = {
  ...RETRY_PROPERTIES,
  ...Object.fromEntries(Object.keys(DECOMMISSION_PROPERTIES).map((key) => [key, "false"])),
  "capacity-scheduler:yarn.scheduler.capacity.resource-calculator":
    "org.apache.hadoop.yarn.util.resource.DominantResourceCalculator",
  "capacity-scheduler:yarn.scheduler.capacity.root.queues": "default",
  "capacity-scheduler:yarn.scheduler.capacity.root.default.capacity": "100",
  "capacity-scheduler:yarn.scheduler.capacity.root.default.ordering-policy": "fair",
  // Dataproc's value is not published. Apache's 0.1 would let two workers run only one application.
  "capacity-scheduler:yarn.scheduler.capacity.maximum-am-resource-percent": "0.5",
  "yarn:yarn.nodemanager.resource.memory-mb": String(WORKER_MB),
  "yarn:yarn.nodemanager.resource.cpu-vcores": String(SLOTS_PER_WORKER),
  "yarn:yarn.scheduler.maximum-allocation-mb": String(WORKER_MB),
  "yarn:yarn.scheduler.minimum-allocation-mb": "1",
  "yarn:yarn.resourcemanager.nodemanager-graceful-decommission-timeout-secs": "86400",
  [LEAVE_WITHOUT_SHUFFLE_DATA]: "true",
  "yarn:yarn.resourcemanager.nodemanagers.heartbeat-interval-ms": "1000",
  "yarn:yarn.nm.liveness-monitor.expiry-interval-ms": "600000",
  "spark:spark.dynamicAllocation.enabled": "true",
  "spark:spark.dynamicAllocation.minExecutors": "1",
  "spark:spark.dynamicAllocation.maxExecutors": "10000",
  "spark:spark.dynamicAllocation.executorIdleTimeout": "60s",
  "spark:spark.executor.instances": "2",
  "spark:spark.shuffle.service.enabled": "true",
  "spark:spark.scheduler.mode": "FAIR",
  // Apache's longest wait for the first executors. Dataproc does not wait, but its executors start sooner on its clock.
  "spark:spark.scheduler.maxRegisteredResourcesWaitingTime": "30s",
  "spark:spark.yarn.am.memory": "640m",
  "spark:spark.yarn.unmanagedAM.enabled": "true",
  "spark:spark.yarn.scheduler.heartbeat.interval-ms": "3s",
  "spark:spark.locality.wait": "3s",
  "spark:spark.shuffle.io.retryWait": "5s",
};

/** A faster heartbeat would spend the processor that executors need to start. */
const LEAST_INTERVAL_MS = 100;

const yarnMs = (value: string, speed: number): string =>
  String(Math.max(LEAST_INTERVAL_MS, Math.round(Number(value) / speed)));

/** Spark rounds some times down to whole seconds, so those are rounded here, and never to 0. */
const sparkTime = (stepMs: number) => (value: string, speed: number) => {
  const ms = parseDuration(value.replace("min", "m"));
  if (ms === undefined) throw new InputError(`"${value}" is not a time such as 15s or 30min`);
  return `${ms && Math.max(1, Math.round(ms / speed / stepMs)) * stepMs}ms`;
};

const TIMES: Record<string, (value: string, speed: number) => string> = {
  "yarn.resourcemanager.nodemanagers.heartbeat-interval-ms": yarnMs,
  "yarn.nm.liveness-monitor.expiry-interval-ms": yarnMs,
  "spark.dynamicAllocation.executorIdleTimeout": sparkTime(SECOND_MS),
  "spark.dynamicAllocation.cachedExecutorIdleTimeout": sparkTime(SECOND_MS),
  "spark.dynamicAllocation.schedulerBacklogTimeout": sparkTime(SECOND_MS),
  "spark.dynamicAllocation.sustainedSchedulerBacklogTimeout": sparkTime(SECOND_MS),
  "spark.shuffle.io.retryWait": sparkTime(SECOND_MS),
  "spark.yarn.scheduler.heartbeat.interval-ms": sparkTime(LEAST_INTERVAL_MS),
  "spark.locality.wait": sparkTime(LEAST_INTERVAL_MS),
  "spark.scheduler.maxRegisteredResourcesWaitingTime": sparkTime(LEAST_INTERVAL_MS),
};

/** One file's settings, with their times on the wall clock. */
export function settingsOf(file: "yarn" | "capacity-scheduler" | "spark", all: Properties, speed: number): Properties {
  return Object.fromEntries(
    Object.entries(all).flatMap(([name, value]) => {
      const key = name.slice(file.length + 1);
      return name.startsWith(`${file}:`) ? [[key, TIMES[key]?.(value, speed) ?? value]] : [];
    }),
  );
}
