import { policySchema } from "../../src/config/policy.ts";
import { play, underBuiltIn, underPolicy } from "../../src/simulator/contenders.ts";
import { type Job, STEP_S } from "../../src/simulator/job.ts";
import { REFERENCE } from "../../src/simulator/model.ts";
import type { Outcome } from "../../src/simulator/simulate.ts";
import { FIRST_EXECUTORS } from "../../src/simulator/yarn/application.ts";
import { fullPolicy } from "../scalers.ts";
import type { Starts } from "../starts.ts";
import type { ScalerName, Workload } from "../workload.ts";

/** The job with the times that its JVMs took in the lab. */
function asStarted(job: Job, index: number, starts: Starts): Job {
  const submitS = starts.submittedS[index] ?? job.submitS;
  const firstStartS = (starts.firstTaskS[index] ?? submitS) - submitS - (starts.queuedS?.[index] ?? 0);
  return {
    ...job,
    submitS,
    executorStartsS: starts.executorStartsS[index]?.map((s, at) => (at < FIRST_EXECUTORS ? firstStartS : s)),
    stages: job.stages.map((stage, at) => ({ ...stage, overheadS: starts.taskOverheadsS[index]?.[at] })),
  };
}

/** The workload in the simulator, whose JVMs are made as slow as the lab's were. It is told nothing else of the run. */
export function simulated(workload: Workload, scaler: ScalerName, starts: Starts): Outcome {
  const { speed, tailS, bootS = REFERENCE.bootS } = workload;
  const policy = policySchema.parse(fullPolicy(workload.policy));
  const planned = workload.jobs.toSorted((a, b) => a.submitS - b.submitS);
  const jobs = planned.map((job, index) => asStarted(job, index, starts));
  const settings = {
    bootS,
    growthsS: starts.growthsS,
    startWaitS: starts.startWaitS ?? REFERENCE.startWaitS,
    // The lab's agent hears that a worker has left from YARN's next report.
    removalS: REFERENCE.removalS + STEP_S,
    // Spark doubles its request once in each second of the wall clock.
    requestDoublingS: speed,
  };
  const untilS = (planned.at(-1)?.submitS ?? 0) + tailS;
  return play({ jobs, settings, untilS }, scaler === "policy" ? underPolicy(policy) : underBuiltIn(policy));
}
