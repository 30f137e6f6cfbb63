import { HALF_TICK_MS, HOUR_MS, MINUTE_MS } from "../../config/duration.ts";
import { rounded, sum } from "../numbers.ts";
import { experienceOf, starvedShare, workOf } from "./experience.ts";
import type { Run } from "./follow.ts";
import { MOST_PHASES, type Phase, type Profile } from "./profile.ts";
import { RUN_RULES } from "./rules.ts";

/** The last sample is about this much older than the run's end. */
const UNSEEN_MS = MINUTE_MS;
/** A run was cut short if this many times more work waited than ran, or than ended in a minute. */
const CUT_SHORT = 3;
/** A cluster whose demand keeps rising and falling for this long is shared, though it may be made anew each day. */
const WORKING_DAY_MINUTES = 6 * 60;

/** The idle time at the end is the cluster's, not the job's. */
function closed(phases: readonly Phase[]): Phase[] {
  return phases.map(({ width, work, tail, pause }, index) => {
    const last = index === phases.length - 1;
    return {
      width: rounded(width),
      work: rounded(work),
      tail: rounded(tail + Number(last)),
      pause: last ? 0 : rounded(pause),
    };
  });
}

function flawOf(
  { partial, failed, last }: Run,
  phases: readonly Phase[],
  minutes: number,
): Profile["outcome"] | undefined {
  if (failed) return "failed";
  if (partial) return "partial";
  const waiting = last ? last.demand - last.allocated : 0;
  if (last && waiting > CUT_SHORT * Math.max(1, last.allocated, last.fall)) return "cut-short";
  if (phases.length === MOST_PHASES && minutes > WORKING_DAY_MINUTES) return "irregular";
  return workOf(phases) === 0 || sum(phases, ({ pause }) => pause) > 0.8 * minutes ? "irregular" : undefined;
}

/** The profile of a run whose cluster is gone. */
export function profileOf(run: Run, cluster: string, clusterUuid: string, rules = RUN_RULES): Profile {
  const { job, policy, mode, createdAtMs, dueAtMs, createdWorkers, mostWorkers, aim, past = [] } = run;
  const { runningAtMs = run.billedUntilMs, workedAtMs = runningAtMs } = run;
  const endedAtMs = Math.max(runningAtMs, workedAtMs + UNSEEN_MS);
  const phases = closed(run.phases);
  const workers = run.sizes[0]?.workers ?? 0;
  const flaw = flawOf(run, phases, (endedAtMs - runningAtMs) / MINUTE_MS);
  const experience = experienceOf(past, rules, endedAtMs);
  // A run that is short of memory may fail for it, or be ended by its owner.
  const share = experience && flaw !== "partial" ? starvedShare({ workers, phases }, experience, rules) : undefined;
  const unseenHours = HALF_TICK_MS / HOUR_MS;
  return {
    ...{ job, cluster, clusterUuid, policy, mode, createdAtMs, runningAtMs, endedAtMs, dueAtMs },
    ...{ createdWorkers, mostWorkers, workers, phases, aim },
    workerHours: rounded(run.workerHours + run.billed * unseenHours),
    primaryHours: rounded(run.primaryHours + aim.primary.min * unseenHours),
    outcome: flaw ?? (share === undefined ? "whole" : "starved"),
    starved: share === undefined ? experience?.starved : { atMs: endedAtMs, share },
  };
}
