import { describeDuration, HALF_TICK_MS } from "../../config/duration.ts";
import type { Cluster } from "../../engine/cluster.ts";
import { counted, figure } from "../../engine/numbers.ts";
import { profileOf } from "../../engine/runs/ending.ts";
import type { Profile } from "../../engine/runs/profile.ts";
import type { Machines } from "../../machines/machines.ts";
import type { Context } from "../context.ts";
import { type LogRecord, logRecord } from "../records.ts";
import type { ClusterDocument } from "../state/document.ts";
import type { HistoryEntry } from "../state/store.ts";
import { jobSubject } from "./memory.ts";

/** Logged once, when a run's cluster is gone. */
export interface RunRecord extends LogRecord, Pick<Profile, "job" | "cluster" | "clusterUuid" | "policy" | "mode"> {
  readonly event: "run";
  readonly late: boolean;
  readonly profileVersion: 1;
  readonly run: Profile;
  readonly machines?: Machines;
  /** How long the master was billed, which is longer than the run where the cluster then stood idle. */
  readonly upMs?: number;
}

export const wasLate = ({ dueAtMs, endedAtMs }: Profile): boolean => dueAtMs !== undefined && endedAtMs > dueAtMs;

const NOT_LEARNT: Record<Profile["outcome"], string | undefined> = {
  whole: undefined,
  partial: "it was not seen throughout",
  "cut-short": "it ended while much work waited",
  failed: "an application or the cluster failed",
  irregular: "it was mostly idle, or ran many unlike jobs",
  starved: "it needed far more work than on more workers, so the next runs get more",
};

function describeRun(run: Profile): string {
  const { job, cluster, createdAtMs, endedAtMs, dueAtMs, mostWorkers, workerHours, outcome } = run;
  const used = `${describeDuration(endedAtMs - createdAtMs)} on at most ${counted(Math.round(mostWorkers), "worker")}, and ${figure(workerHours)} worker-hours`;
  const due =
    dueAtMs === undefined
      ? ""
      : `; it ended ${describeDuration(Math.abs(dueAtMs - endedAtMs))} ${wasLate(run) ? "after" : "before"} its deadline`;
  const flaw = NOT_LEARNT[outcome];
  return `${job}: the run on ${cluster} took ${used}${due}${flaw ? `; its times are not learnt, as ${flaw}` : ""}`;
}

export interface EndedRun {
  /** With the run marked as kept. */
  readonly document: ClusterDocument;
  readonly entry: HistoryEntry & { readonly record: RunRecord };
}

/** The end of the document's run, if its cluster is gone or going and that is news. */
export function endedRun(
  { scope, nowMs }: Context,
  document: ClusterDocument,
  clusterUuid: string,
  listed?: Cluster,
): EndedRun | undefined {
  const { cluster, state } = document;
  if (!state.run || state.run.kept || (listed && listed.status !== "DELETING")) return undefined;
  const run = profileOf(state.run, cluster, clusterUuid);
  const { job, policy, mode } = run;
  const late = wasLate(run);
  const logged = logRecord(late ? "WARNING" : "INFO", "run", describeRun(run), nowMs);
  const record = {
    ...logged,
    ...scope,
    job,
    cluster,
    clusterUuid,
    policy,
    mode,
    late,
    profileVersion: 1 as const,
    run,
    machines: document.machines,
    upMs: state.run.billedUntilMs + HALF_TICK_MS - run.createdAtMs,
  };
  return {
    document: { ...document, state: { ...state, run: { ...state.run, kept: true } } },
    // A listing that missed the cluster ends its run too early. The true end then replaces that entry.
    entry: { subject: jobSubject(job), atMs: run.createdAtMs, key: clusterUuid, record },
  };
}
