import { startsIn } from "../starts.ts";
import { type Check, check, type Scenario, type Trial } from "../trial.ts";
import { type ScalerName, type Workload, workloadTrial } from "../workload.ts";
import { simulated } from "./simulated.ts";
import { WORKLOADS } from "./workloads.ts";

function agrees(what: string, withinPercent: number, real: number, model: number): Check {
  const percent = 100 * (model / real - 1);
  const saw = `${model} against ${real} (${percent < 0 ? "" : "+"}${percent.toFixed(1)}%)`;
  return check(`simulated ${what} within ${withinPercent}%`, Math.abs(percent) <= withinPercent, saw);
}

function comparedTrial(workload: Workload, scaler: ScalerName): Trial {
  const trial = workloadTrial(workload, scaler);
  return {
    ...trial,
    async play(lab) {
      const { checks, figures } = await trial.play(lab);
      const starts = startsIn(lab);
      lab.append("starts", starts);
      const outcome = simulated(workload, scaler, starts);
      const simulatedWorkerHours = Number(outcome.workerHours.toFixed(2));
      const simulatedMeanJobS = Math.round(outcome.meanJobS);
      return {
        checks: [
          agrees("worker-hours are", 10, figures.workerHours, simulatedWorkerHours),
          agrees("job time is", 15, figures.meanJobS, simulatedMeanJobS),
          ...checks,
        ],
        figures: { ...figures, simulatedWorkerHours, simulatedMeanJobS, simulatedResizes: outcome.resizes },
      };
    },
  };
}

export const COMPARISONS: readonly Scenario[] = Object.entries(WORKLOADS).map(([name, workload]) => ({
  name,
  trials: workload.scalers.map((scaler) => comparedTrial(workload, scaler)),
}));
