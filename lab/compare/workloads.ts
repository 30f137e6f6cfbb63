import { narrowed } from "../../src/simulator/job.ts";
import { jobsFrom, OFFICE_OPENS_HOUR } from "../../src/simulator/workloads.ts";
import { job, type Workload } from "../workload.ts";

interface Shape {
  readonly secondaries: number;
  readonly minutes?: number;
  readonly speed?: number;
}

const workload = ({ secondaries, minutes = 28, speed = 5 }: Shape, ...jobs: Workload["jobs"]): Workload => ({
  jobs,
  policy: { secondary: { max: secondaries }, gracefulDecommissionTimeout: "1h", strategy: { type: "adaptive" } },
  scalers: ["policy", "built-in"],
  speed,
  tailS: minutes * 60 - (jobs.at(-1)?.submitS ?? 0),
});

/** The first 40 office minutes of `simulate notebooks`: one job in `oneIn`, with one task in `narrower`. */
function office(oneIn: number, narrower: number, seed?: number): Workload {
  const jobs = jobsFrom("notebooks", OFFICE_OPENS_HOUR, 40 / 60, seed)
    .filter((_, index) => index % oneIn === 0)
    .map((whole) => narrowed(whole, narrower));
  return workload({ secondaries: 12, minutes: 50 }, ...jobs);
}

export const WORKLOADS = {
  /** One job of long tasks, which can use every worker. */
  batch: workload({ secondaries: 6 }, job(0, [48, 300], [8, 120])),
  /** Jobs that share workers, so that a drain meets executors and shuffle files. */
  overlap: workload(
    { secondaries: 6 },
    job(0, [20, 240], [4, 120]),
    job(4, [12, 180], [4, 60]),
    job(9, [24, 150], [6, 90]),
  ),
  /** Many short tasks ask for more workers than they will keep busy. A slow clock keeps a JVM's start as short as they. */
  bursts: workload({ secondaries: 12, speed: 3 }, job(0, [120, 15], [8, 15]), job(13, [120, 15], [8, 15])),
  /** A few jobs at random times, some far wider than the cluster. */
  stream: office(4, 1),
  /** A benchmark's workload at the lab's scale: a sixth of the work, on 14 workers in place of 80. */
  office: office(2, 3),
  /** Other days of the same kind, since one says little. */
  "office-2": office(2, 3, 2),
  "office-3": office(2, 3, 3),
};
