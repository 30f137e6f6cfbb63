import { readFileSync } from "node:fs";
import { DAY_MS, SECOND_MS } from "../src/config/duration.ts";
import { total } from "../src/engine/cluster.ts";
import { mean } from "../src/engine/numbers.ts";
import type { Application } from "./cluster/application.ts";
import type { Lab, Moment } from "./lab.ts";

/** What the starts of JVMs took in a run, on the lab's clock. They cannot be compressed. */
export interface Starts {
  /** When each job's driver reached the ResourceManager. */
  readonly submittedS: readonly number[];
  /** When each job's first task began. Until then, its driver and its first executors were starting. */
  readonly firstTaskS: readonly number[];
  /** How much of that time each job waited for room. The simulator has to find that by itself. */
  readonly queuedS?: readonly number[];
  /** For each executor of each job, the time from its launch until it joined. Many at once start slowly. */
  readonly executorStartsS: readonly (readonly number[])[];
  /** Spark's longest wait for a job's first executors, in a run that did not compress it. */
  readonly startWaitS?: number;
  /** How long each growth took, until YARN listed its last worker. */
  readonly growthsS: readonly number[];
  /** For each stage of each job, how much longer than its sleep a task took, to load classes and fetch its input. */
  readonly taskOverheadsS: readonly (readonly number[])[];
}

const roundedMean = (values: readonly number[]): number => Math.round(mean(values, (value) => value));

const REQUESTED = /^(\S+) .* Will request \d+ executor/m;
const LAUNCHED = /^(\S+) .* Launching container .* for executor with ID (\d+)/gm;
const JOINED = /^(\S+) .* Registered executor .* with ID (\d+)/gm;

/** The log has no dates, and a run may pass midnight. */
const msBetween = (from: string, to: string): number =>
  (Date.parse(`1970-01-01T${to}Z`) - Date.parse(`1970-01-01T${from}Z`) + DAY_MS) % DAY_MS;

/** From a driver's log, how long its first request for a container waited on the wall clock. */
export function queuedMs(log: string): number {
  const [requested, launched] = [REQUESTED.exec(log)?.[1], [...log.matchAll(LAUNCHED)][0]?.[1]];
  return requested && launched ? msBetween(requested, launched) : 0;
}

/** From a driver's log, how long each executor that joined took to start on the wall clock, in order of launch. */
export function executorStartsMs(log: string): number[] {
  const times = (pattern: RegExp) => new Map([...log.matchAll(pattern)].map(([, time = "", id]) => [id, time]));
  const joined = times(JOINED);
  return [...times(LAUNCHED)].flatMap(([id, launchedAt]) => {
    const joinedAt = joined.get(id);
    return joinedAt === undefined ? [] : [msBetween(launchedAt, joinedAt)];
  });
}

/** For each growth, the time until the ResourceManager listed the last of its workers. */
export function bootsIn(history: readonly Moment[]): number[] {
  const listed = new Set(history[0]?.nodes.map(({ nodeId }) => nodeId));
  const bootsS = new Map<number, number>();
  let orderedS = 0;
  for (const [index, { timeS, size, nodes }] of history.entries()) {
    const before = history[index - 1];
    if (before && total(size) > total(before.size)) orderedS = before.timeS;
    if (nodes.some(({ nodeId }) => !listed.has(nodeId))) bootsS.set(orderedS, timeS - orderedS);
    for (const { nodeId } of nodes) listed.add(nodeId);
  }
  return [...bootsS.values()];
}

function overheadsOf({ stages, tasks }: Application, speed: number): number[] {
  return stages.map((sleepsS, index) =>
    roundedMean(
      tasks
        .filter(({ stage, outcome }) => stage === index && outcome === "Success")
        .map(({ partition, startMs, endMs }) => ((endMs - startMs) * speed) / SECOND_MS - (sleepsS[partition] ?? 0)),
    ),
  );
}

/** The starts in short, for a table. */
export const startFigures = ({ submittedS, executorStartsS, taskOverheadsS, growthsS }: Starts) => ({
  submittedS,
  executorStartS: roundedMean(executorStartsS.flat()),
  taskOverheadS: taskOverheadsS.flat(),
  ...(growthsS.length > 0 && { bootS: roundedMean(growthsS) }),
});

export function startsIn(lab: Lab): Starts {
  const { applications, history, site } = lab;
  const submittedS = applications.map(({ name }) => {
    const first = history.find(({ apps }) => apps.some((app) => app.name === name));
    const elapsedMs = first?.apps.find((app) => app.name === name)?.elapsedMs ?? 0;
    return Math.round((first?.timeS ?? 0) - (elapsedMs * site.options.speed) / SECOND_MS);
  });
  const logs = applications.map(({ name }) => readFileSync(site.path(`${name}.log`), "utf8"));
  const labS = (ms: number): number => Math.round((ms * site.options.speed) / SECOND_MS);
  return {
    submittedS,
    firstTaskS: applications.map(({ tasks }) =>
      Math.round(lab.labTimeOf(tasks.reduce((first, { startMs }) => Math.min(first, startMs), Date.now()))),
    ),
    queuedS: logs.map((log) => labS(queuedMs(log))),
    executorStartsS: logs.map((log) => executorStartsMs(log).map(labS)),
    taskOverheadsS: applications.map((application) => overheadsOf(application, site.options.speed)),
    growthsS: bootsIn(history),
  };
}
