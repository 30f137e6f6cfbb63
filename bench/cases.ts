import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { DAY_MS, HOUR_MS } from "../src/config/duration.ts";
import { InputError } from "../src/config/problems.ts";
import { readTrace } from "../src/files/trace.ts";
import { defaultMaxWorkers, PRIMARIES } from "../src/simulator/contenders.ts";
import { type Job, narrowed } from "../src/simulator/job.ts";
import { seeded } from "../src/simulator/random.ts";
import { STYLES, type Style } from "../src/simulator/styles.ts";
import { WORKLOADS } from "../src/simulator/workloads.ts";

export const DAY_S = 86_400;

/** A workload and the cluster that it runs on. */
export interface Case {
  readonly name: string;
  readonly jobs: readonly Job[];
  readonly maxWorkers: number;
  readonly drainMs: number;
  /** How many days of it to run. Left out, all. */
  readonly days?: number;
  /** How to run the jobs of that span. Left out, as they say. */
  readonly style?: Style;
}

type Trace = Pick<Case, "maxWorkers" | "drainMs" | "days"> & { readonly styles: readonly Style[] };

/**
 * The 13 cases of docs/benchmarks.md, which has the credits, by the file name of their trace. All traces keep their time
 * scale and drop every name. Requests are rounded up to whole GiB and vcores, and capped at one worker. A stage keeps
 * its full width, and only its mean task length.
 *
 * Alibaba: `playground/DAG/jobs_files/jobs.csv` in the GitHub repository `FengcunLi/CloudSimPy`, which has 5,216 of the
 * 12,951 production batch jobs in `alibaba/clusterdata`, some incomplete. One job in four from the first 13 h, which
 * stops short of a large surge. Instances become tasks. The data has no dependencies, so whatever a job created within
 * one second forms one stage. `duration` is taken as the mean of the instances, and a normalised memory of 1 as 256 GiB.
 *
 * Facebook: `FB-2009_samples_24_times_1hr_0.tsv` and `FB-2010_samples_24_times_1hr_0.tsv`, under `workloadSuite/` in
 * `SWIMProjectUCB/SWIM`. Each strings together 24 hours sampled at random, so the jumps from hour to hour are not real.
 * All jobs of 2009, and one in 16 of 2010. Only arrival times and byte counts are recorded, so tasks are modelled: a
 * 2 GiB map for each 128 MiB read, and a 3 GiB reduce for each GiB shuffled or written. Without a shuffle there are only
 * maps, which also write the output. Tasks handle 4 MiB/s after 10 s of setup.
 *
 * Google: the copy in `tommycarpi/py-tracy` of the data that `google/cluster-data` describes. It has 29 days of job
 * events, but task events for only the first 19.5 h. Jobs of priority below 9, failed ones included, become one stage
 * each. Jobs under a second, over 500 tasks or cut off by the record's ends are dropped. A normalised 1 is taken as 32
 * cores and 128 GiB.
 * - `16h`: one in four of the jobs of up to 3 h that arrive in the first 16 h. A task's length adds up its attempts. The
 *   limits on size keep 97% of jobs, but only 9% of task time.
 * - `4w-a`: every run of up to 24 h of one program in ten, by rank of task time, among those seen in the first 19.5 h.
 *   Arrivals and run times are recorded; task counts, requests and the ratio of task to job length are that program's
 *   medians from those first hours. Later one-off jobs are missing, and this slice has the lowest peak of the ten.
 *
 * Los Alamos: `LANL-CM5-1994-4.1-cln.swf.gz`, from the history of `abhijithremesh/cloudsimplus`. The four weeks that
 * begin on 5 February 1996, whose days are more alike than is usual for this log. A job becomes one stage with a task of
 * 1 vcore and 3 GiB for every four processors, as long as the job ran.
 */
const TRACES: Record<string, Trace> = {
  "alibaba-2017-13h.csv": { maxWorkers: 400, drainMs: HOUR_MS, days: 1, styles: ["spark", "notebooks", "lone"] },
  "facebook-2009-a.csv": { maxWorkers: 300, drainMs: HOUR_MS, days: 1, styles: ["spark", "notebooks"] },
  "facebook-2010.csv": { maxWorkers: 400, drainMs: HOUR_MS, days: 1, styles: ["spark", "mapreduce", "lone"] },
  "google-2011-16h.csv": { maxWorkers: 400, drainMs: DAY_MS, days: 1, styles: ["spark"] },
  "google-2011-4w-a.csv": { maxWorkers: 250, drainMs: DAY_MS, days: 7, styles: ["spark", "notebooks", "lone"] },
  "lanl-cm5-1996-4w.csv": { maxWorkers: 150, drainMs: DAY_MS, days: 7, styles: ["spark"] },
};

export function builtInCases(seed: number): Case[] {
  return Object.entries(WORKLOADS).map(([name, { jobs, defaultHours, maxWorkers }]) => ({
    name,
    jobs: jobs(defaultHours, seeded(seed)),
    maxWorkers,
    drainMs: DAY_MS,
  }));
}

export function traceCases(folder: string): Case[] {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw new InputError(`${folder}: is not a folder`);
  const files = readdirSync(folder).filter((file) => /\.csv$/i.test(file));
  if (files.length === 0) throw new InputError(`${folder}: has no .csv file`);
  return files.sort().flatMap((file) => {
    const jobs = readTrace(join(folder, file));
    const unlisted: Trace = { maxWorkers: defaultMaxWorkers(jobs), drainMs: DAY_MS, styles: ["spark"] };
    const { styles, ...cluster } = TRACES[file] ?? unlisted;
    return styles.map((style) => ({ ...cluster, name: `${file.slice(0, -".csv".length)}, ${style}`, jobs, style }));
  });
}

/** The jobs that arrive in a case's span when it starts `fromDay` days in, with that moment as second 0. */
export function spanOf(whole: Case, fromDay: number): Case {
  const jobs = whole.jobs
    .map(({ notebook, ...job }) => ({
      ...job,
      submitS: job.submitS - fromDay * DAY_S,
      ...(notebook && { notebook: { ...notebook, untilS: notebook.untilS - fromDay * DAY_S } }),
    }))
    .filter(({ submitS }) => submitS >= 0 && submitS < (whole.days ?? Number.POSITIVE_INFINITY) * DAY_S);
  return { ...whole, jobs: whole.style ? STYLES[whole.style](jobs) : jobs };
}

/** A case with `times` less work and workers. Stages narrow, and of the jobs too narrow for that, a part is kept. */
export function smaller(whole: Case, times: number): Case {
  const random = seeded(1);
  const jobs = whole.jobs
    .filter(({ stages }) => random() * times < Math.max(...stages.map(({ tasks }) => tasks)))
    .map((job) => narrowed(job, times));
  return { ...whole, jobs, maxWorkers: Math.max(PRIMARIES, Math.round(whole.maxWorkers / times)) };
}
