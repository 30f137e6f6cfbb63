import { job, type Workload } from "../workload.ts";

const SPAN_S = 28 * 60;

const workload = (speed: number, secondaries: number, ...jobs: Workload["jobs"]): Workload => ({
  jobs,
  policy: { secondary: { max: secondaries }, gracefulDecommissionTimeout: "1h", strategy: { type: "adaptive" } },
  scalers: ["policy", "built-in"],
  speed,
  tailS: SPAN_S - (jobs.at(-1)?.submitS ?? 0),
});

export const WORKLOADS = {
  /** One job of long tasks, which can use every worker. */
  batch: workload(5, 6, job(0, [48, 300], [8, 120])),
  /** Jobs that share workers, so that a drain meets executors and shuffle files. */
  overlap: workload(5, 6, job(0, [20, 240], [4, 120]), job(4, [12, 180], [4, 60]), job(9, [24, 150], [6, 90])),
  /** Many short tasks ask for more workers than they will keep busy. The clock is slower, so that a JVM's start does not dwarf them. */
  bursts: workload(3, 12, job(0, [120, 15], [8, 15]), job(13, [120, 15], [8, 15])),
};
