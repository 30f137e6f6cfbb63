import { percent } from "../engine/numbers.ts";

/** Mean errors, as `npm run bench:backtest` measured them for docs/backtest.md. */
export const MEAN_ERROR = { actualHours: 0.03, policyHours: 0.09, waiting: 0.15 };

export const CAVEAT =
  "Work rebuilt from gauges is approximate. On simulated clusters, a policy's worker-hours were on average off by " +
  `${percent(MEAN_ERROR.policyHours)}, its waiting by ${percent(MEAN_ERROR.waiting)}; the worst was off by over half. ` +
  "None of this was measured on a real cluster.";
