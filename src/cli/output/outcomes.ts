import type { Contender } from "../../simulator/contenders.ts";
import type { Outcome } from "../../simulator/simulate.ts";
import { change } from "./price.ts";
import { rangeText, whole } from "./terminal.ts";

/** How a contender did. */
export type Result = Pick<Contender, "name" | "kind" | "workers"> & Outcome;

export const resultOf = ({ name, kind, workers }: Contender, outcome: Outcome): Result => ({
  name,
  kind,
  workers,
  ...outcome,
});

export const BUILT_IN_NOTE = "Dataproc's built-in runs at its commonest settings: both factors 1.0, a 2 min cooldown.";

export const RESULT_HEAD = [
  "scaling",
  "workers",
  "worker-hours",
  "vs built-in",
  "mean job",
  "p95 job",
  "resizes",
  "lost tasks",
];

/** The rows under `RESULT_HEAD` for one workload. */
export function resultRows(results: readonly Result[]): string[][] {
  const base = results.find(({ kind }) => kind === "built-in");
  return results.map((result) => {
    const { name, workers, workerHours, meanJobS, p95JobS, resizes, killedTasks, recomputedTasks } = result;
    return [
      name,
      rangeText(workers),
      whole(workerHours),
      base === result ? "-" : change(workerHours, base?.workerHours),
      `${whole(meanJobS)} s`,
      `${whole(p95JobS)} s`,
      whole(resizes),
      whole(killedTasks + recomputedTasks),
    ];
  });
}

/** Cost and job time as parts of a baseline's, in words: `15% cheaper, same job time`. */
export function tradeText(cost: number, jobTime: number): string {
  const words = (ratio: number, less: string, same: string, more: string): string => {
    const points = Math.round(100 * Math.abs(ratio - 1));
    return points === 0 ? same : `${whole(points)}% ${ratio < 1 ? less : more}`;
  };
  const time = words(jobTime, "shorter job time", "same job time", "longer job time");
  return `${words(cost, "cheaper", "same cost", "dearer")}, ${time}`;
}
