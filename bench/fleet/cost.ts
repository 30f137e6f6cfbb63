import { SIZES } from "../../infra/review/metrics.ts";
import { DAY_MS, MINUTE_MS, SECOND_MS } from "../../src/config/duration.ts";
import { MIB } from "../../src/config/limits.ts";
import { HISTORY_RETENTION_MS, TOTALS_RETENTION_MS } from "../../src/control/state/store.ts";
import { WORKLOADS, type WorkloadName, workloadJobs } from "../../src/simulator/workloads.ts";
import { configOf, SCOPE, serveFleet } from "./fleet.ts";
import { meteredTicks } from "./meter.ts";

const DAYS = 365 / 12;
const TICKS = (DAYS * DAY_MS) / MINUTE_MS;
const GIB = 2 ** 30;

export const PRICES_DATE = "December 2026";

/** Dollars for one unit in us-central1, and the units that are free each month. Only the function's and the logs' were checked against copies of Google's lists. */
const PRICES = {
  "Monitoring series read": { each: 0.5 / 1e6, free: 1e6 },
  "Log-based metrics": { each: 0.258 / MIB, free: 150 * MIB },
  Logs: { each: 0.5 / GIB, free: 50 * GIB },
  "Firestore reads": { each: 0.03 / 1e5, free: 50_000 * DAYS },
  "Firestore writes": { each: 0.09 / 1e5, free: 20_000 * DAYS },
  "Firestore expiry": { each: 0.01 / 1e5, free: 0 },
  "Firestore storage": { each: 0.15 / GIB, free: GIB },
  // A second of 1 vCPU and 1 GiB. The free vCPU-seconds run out before the free GiB-seconds.
  "Function time": { each: 0.000024 + 0.0000025, free: 180_000 },
  "Function requests": { each: 0.4 / 1e6, free: 2e6 },
  "Scheduler job": { each: 0.1, free: 3 },
};
type Item = keyof typeof PRICES;

const BYTES_PER_POINT = 8;
const BYTES_PER_DISTRIBUTION = 80;
// Only a project's first Firestore database has a free tier. Not counted: traffic to a database in another region, and
// a twelfth series for each cluster if Monitoring reports decommissioning nodes, which Google does not confirm.
// Estimates of what no sandbox shows.
/** Cloud Logging's own fields around a line. */
const LOG_ENVELOPE_BYTES = 700;
/** A history document's name, other fields and index entries. */
const ENTRY_OVERHEAD_BYTES = 600;
/** A cluster's daily total in the sandbox, with five labels. */
const TOTAL_BYTES = 1050;
/** Waiting for Google's services in one tick. */
const NETWORK_MS = SECOND_MS;

type Usage = Awaited<ReturnType<typeof usagePerCluster>>;

/** What one cluster uses in a mean tick, while a cluster for each built-in workload is scaled for `hours`. */
export async function usagePerCluster(hours: number) {
  const workloads = Object.keys(WORKLOADS).filter((name): name is WorkloadName => name in WORKLOADS);
  const jobs = workloads.map((name) => workloadJobs(name, hours));
  const fleet = await serveFleet(jobs.length, { jobs: (index) => jobs[index] ?? [] });
  const { store, tick } = meteredTicks(fleet.endpoint, "memory://");
  await store.commit(SCOPE, fleet.states);
  const ticks: Awaited<ReturnType<typeof tick>>[] = [];
  while (ticks.length < hours * 60) {
    fleet.sandbox.advance(MINUTE_MS);
    ticks.push(await tick(configOf(), fleet.sandbox.nowMs));
  }
  await fleet.close();

  const records = ticks.flatMap((one) => one.records);
  const mean = (key: Exclude<keyof (typeof ticks)[number], "records">): number =>
    ticks.reduce((sum, one) => sum + one[key], 0) / records.length;
  const stuck = records.filter(
    ({ reason, metrics }) => reason === "workers-missing" || (reason === "at-maximum" && metrics?.pendingGiB),
  );
  return {
    series: fleet.served.series / records.length,
    reads: mean("reads"),
    writes: mean("writes"),
    entries: mean("entries"),
    entryBytes: mean("entryBytes"),
    stateBytes: mean("stateBytes"),
    logLines: mean("logLines"),
    logBytes: mean("logBytes"),
    metricPoints: 1 + stuck.length / records.length,
  };
}

/** A month's dollars for one cluster's `perClusterCharts`. */
export const chartsCost = (): number =>
  SIZES.length * TICKS * BYTES_PER_DISTRIBUTION * PRICES["Log-based metrics"].each;

/** A month's dollars for each item, for one region whose tick takes `tickMs` against the sandbox. */
export function monthlyCost(usage: Usage, clusters: number, tickMs: number) {
  const all = clusters * TICKS;
  const keptTicks = HISTORY_RETENTION_MS / MINUTE_MS;
  const historyBytes = keptTicks * (usage.entryBytes + usage.entries * ENTRY_OVERHEAD_BYTES);
  const totalBytes = (TOTALS_RETENTION_MS / DAY_MS) * (TOTAL_BYTES + ENTRY_OVERHEAD_BYTES);
  // Each tick also has a line and a point of its own, and Cloud Run and Scheduler log it in three more lines.
  const units: Record<Item, number> = {
    "Monitoring series read": all * usage.series,
    "Log-based metrics": (all * usage.metricPoints + TICKS) * BYTES_PER_POINT,
    Logs: all * usage.logBytes + (all * usage.logLines + 4 * TICKS) * LOG_ENVELOPE_BYTES,
    "Firestore reads": all * usage.reads,
    "Firestore writes": all * (usage.writes + usage.entries) + clusters * DAYS,
    "Firestore expiry": all * usage.entries + clusters * DAYS,
    "Firestore storage": clusters * (usage.stateBytes + historyBytes + totalBytes),
    // Billed in tenths of a second.
    "Function time": (TICKS * Math.ceil((tickMs + NETWORK_MS) / 100)) / 10,
    "Function requests": TICKS,
    "Scheduler job": 1,
  };
  const items = Object.keys(PRICES).filter((item): item is Item => item in PRICES);
  const costOf = (item: Item, free = 0): number => Math.max(0, units[item] - free) * PRICES[item].each;
  return {
    items: new Map(items.map((item) => [item, costOf(item)])),
    list: items.reduce((sum, item) => sum + costOf(item), 0),
    withFreeTiers: items.reduce((sum, item) => sum + costOf(item, PRICES[item].free), 0),
  };
}
