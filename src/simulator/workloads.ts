import type { Job, Stage } from "./job.ts";
import { seeded } from "./random.ts";
import { STYLES } from "./styles.ts";

const HOUR_S = 3600;
const DAY_S = 24 * HOUR_S;

/** Simulated time starts on this Monday, at midnight UTC. */
export const EPOCH_MS = Date.UTC(2026, 0, 5);

export interface Workload {
  readonly description: string;
  readonly maxWorkers: number;
  readonly defaultHours: number;
  readonly jobs: (hours: number, random: () => number) => Job[];
}

function stage(tasks: number, taskS: number): Stage {
  return { tasks: Math.max(1, Math.round(tasks)), taskS, taskMemoryGiB: 3, taskVcores: 1 };
}

/** Random arrivals, at a rate that may vary with the time up to `mostPerHour`. */
function arrivals(
  hours: number,
  random: () => number,
  mostPerHour: number,
  share = (_atS: number): number => 1,
): number[] {
  const times: number[] = [];
  for (let atS = 0; ; ) {
    atS -= (Math.log(1 - random()) * HOUR_S) / mostPerHour;
    if (atS >= hours * HOUR_S) return times;
    if (random() < share(atS)) times.push(Math.floor(atS));
  }
}

export const OFFICE_OPENS_HOUR = 8;

function isOfficeTime(atS: number): boolean {
  const hour = (atS % DAY_S) / HOUR_S;
  return Math.floor(atS / DAY_S) % 7 < 5 && hour >= OFFICE_OPENS_HOUR && hour < 18;
}

export const WORKLOADS = {
  "hourly-etl": {
    description: "a three-stage Spark job at ten past each hour",
    maxWorkers: 60,
    defaultHours: 96,
    jobs: (hours, random) =>
      Array.from({ length: Math.ceil(hours) }, (_, hour) => {
        const scale = 0.85 + 0.3 * random();
        const stages = [stage(480 * scale, 120), stage(200, 150 * scale), stage(60, 90 * scale)];
        return { submitS: hour * HOUR_S + 600 + Math.floor(30 * random()), stages, framework: "spark" };
      }),
  },
  notebooks: {
    description: "short Spark queries in office hours, half of them in long-lived notebooks",
    maxWorkers: 80,
    defaultHours: 96,
    jobs: (hours, random) =>
      STYLES.notebooks(
        arrivals(hours, random, 40, (atS) => (isOfficeTime(atS) ? 1 : 0.03)).map((submitS) => {
          const tasks = 4 * 50 ** random();
          const taskS = 15 * 8 ** random();
          return { submitS, stages: [stage(tasks, taskS), stage(tasks / 4, taskS)] };
        }),
      ),
  },
  "mapreduce-burst": {
    description: "MapReduce jobs that ask for hundreds of short tasks at once, at random times",
    maxWorkers: 150,
    defaultHours: 48,
    jobs: (hours, random) =>
      arrivals(hours, random, 3).map((submitS) => {
        const maps = 150 * 10 ** random();
        return { submitS, stages: [stage(maps, 20 + 40 * random()), stage(maps / 15, 120)], framework: "mapreduce" };
      }),
  },
  "long-job": {
    description: "one Spark job of several hours, with stages of different widths",
    maxWorkers: 100,
    defaultHours: 6,
    jobs: (_hours, random) => {
      const stages = [1200, 300, 800, 40].map((tasks) => stage(tasks * (0.9 + 0.2 * random()), 900));
      return [{ submitS: 600, stages, framework: "spark" }];
    },
  },
  "long-tasks": {
    description: "Spark jobs whose tasks take one to four hours, at random times",
    maxWorkers: 100,
    defaultHours: 96,
    jobs: (hours, random) =>
      arrivals(hours, random, 0.4).map((submitS) => ({
        submitS,
        stages: [stage(16 * 16 ** random(), HOUR_S * 4 ** random())],
        framework: "spark",
      })),
  },
} as const satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof WORKLOADS;

export function workloadJobs(name: WorkloadName, hours: number = WORKLOADS[name].defaultHours, seed = 1): Job[] {
  return WORKLOADS[name].jobs(hours, seeded(seed));
}

/** The jobs of a workload that arrive in `hours` from `fromHour`, each as an application of its own. */
export function jobsFrom(name: WorkloadName, fromHour: number, hours: number, seed?: number): Job[] {
  const fromS = fromHour * HOUR_S;
  return workloadJobs(name, fromHour + hours, seed)
    .filter(({ submitS }) => submitS >= fromS)
    .map(({ submitS, stages, framework }) => ({ submitS: submitS - fromS, stages, framework }));
}
