import { REASONS, type Reason } from "../../src/config/reasons.ts";
import { logQueries, REPEATED_FAILURES } from "./logs.ts";
import { type LogMetric, metricName, teamPrefix } from "./metrics.ts";

/** The alerts about a policy's clusters and runs, which its team gets too. */
export const TEAM_ALERTS = [
  "resizes-failing",
  "workers-missing",
  "metrics-missing",
  "at-maximum",
  "update-stuck",
  "cluster-in-error",
  "native-policy-attached",
  "budget",
  "run-late",
] as const;
export const ALERT_NAMES = ["ticks-stopped", ...TEAM_ALERTS, "policy-skipped", "workflow-failed"] as const;
export type AlertName = (typeof ALERT_NAMES)[number];

/** Monitoring's limit for a project. */
export const MOST_ALERTS = 2000;
export const TOO_MANY_ALERTS = `Monitoring allows a project ${MOST_ALERTS} alerts, and each different set of recipients takes up to ${TEAM_ALERTS.length}. Give more policies the same recipients, or turn alerts off.`;

/**
 * Every alert is a query over a log-based metric, and opens an incident for each series that it gives. One that matches
 * log lines opens only 20 a day, which a single cluster could use up.
 */
export interface Alert {
  readonly title: string;
  readonly severity: "CRITICAL" | "ERROR" | "WARNING";
  readonly advice: string;
  /** The log lines that show what happened. */
  readonly evidence: string;
  /** PromQL. */
  readonly query: string;
  /** How long the query must hold. */
  readonly duration?: string;
}

interface Deployment {
  readonly project: string;
  readonly name: string;
  /** The id of the one team whose policies count. */
  readonly team?: string;
}

/** A project's metrics scope can hold other projects, whose autoscalers have metrics of the same names. */
function counted({ project, name, team }: Deployment, metric: LogMetric, minutes: number, ...labels: string[]): string {
  const whose = team ? [`team="${team}"`] : [];
  const selector = ['monitored_resource="cloud_run_revision"', `project_id="${project}"`, ...labels, ...whose].join(
    ",",
  );
  return `increase(logging_googleapis_com:user_${metricName(team ? teamPrefix(name) : name, metric)}{${selector}}[${minutes}m])`;
}

const label = (key: string): string => `\${metric.label.${key}}`;
const CLUSTER = `${label("cluster")} in ${label("region")}`;

/** Monitoring's own absence condition needs a first point, so it would miss a function that was never reached. */
export function ticksStopped(deployment: Deployment, region: string): Alert {
  const { name } = deployment;
  return {
    title: `ticks stopped in ${region}`,
    severity: "CRITICAL",
    advice: `No tick has finished in ${region} for 15 minutes, so its clusters keep their size. Check the last result of the Cloud Scheduler job \`${name}-tick-${region}\`, then the function's errors.`,
    evidence: logQueries(name).problems,
    query: `absent(sum(${counted(deployment, "ticks", 10, `region="${region}"`)}) > 0)`,
    duration: "300s",
  };
}

/** The alerts that cover every region, by name. */
export function projectAlerts(deployment: Deployment): Record<Exclude<AlertName, "ticks-stopped">, Alert> {
  const queries = logQueries(deployment.name, deployment.team);
  // A tick comes each minute. The slack allows for log lines that are counted late.
  const held = (reason: Reason, minutes: number, ofMinutes: number) => ({
    advice: `${CLUSTER}: ${REASONS[reason].join(" ")}`,
    evidence: queries.stuck,
    query: `sum by (region, cluster) (${counted(deployment, "stuck", ofMinutes, `reason="${reason}"`)}) >= ${minutes}`,
  });
  // The incident closes once that many minutes have passed without such a line.
  const logged = (metric: LogMetric, by: string, minutes = 10) =>
    `sum by (${by}) (${counted(deployment, metric, minutes)}) > 0`;
  return {
    "resizes-failing": {
      title: "resizes keep failing",
      severity: "ERROR",
      advice: `${REPEATED_FAILURES} or more changes in a row failed on ${CLUSTER}. ${REASONS["backing-off"][1]}`,
      evidence: queries.repeatedFailures,
      // Longer than the back-off between two tries.
      query: logged("failures", "region, cluster", 60),
    },
    "workers-missing": { title: "workers never arrived", severity: "WARNING", ...held("workers-missing", 15, 20) },
    "metrics-missing": { title: "metrics stay missing", severity: "WARNING", ...held("metrics-missing", 15, 20) },
    "at-maximum": { title: "backlog held at maximum", severity: "WARNING", ...held("at-maximum", 30, 40) },
    "update-stuck": { title: "update stuck", severity: "ERROR", ...held("update-stuck", 2, 10) },
    "cluster-in-error": {
      title: "cluster in error",
      severity: "ERROR",
      ...held("cluster-not-running", 2, 10),
      advice: `${CLUSTER} is in the state ERROR or ERROR_DUE_TO_UPDATE, as the log line's \`status\` says. It takes no resize, and its VMs are still billed. Recreate it, or ask Google's support.`,
    },
    // Only an enforced policy gives this reason.
    "native-policy-attached": {
      title: "native policy attached",
      severity: "WARNING",
      advice: `${CLUSTER} has a native autoscaling policy, so its enforced policy changes nothing. ${REASONS["native-policy-attached"][1]} If Terraform manages the cluster, also remove its \`autoscaling_config\`, or the next apply attaches the policy again.`,
      evidence: queries.nativePolicy,
      query: logged("native_policies", "region, cluster"),
    },
    budget: {
      title: "budget running out",
      severity: "WARNING",
      advice: `${CLUSTER} has used 80% of today's budget, or all of it (spent: ${label("spent")}). The log line gives the worker-hours. ${REASONS["budget-spent"][1]}`,
      evidence: queries.budgets,
      query: logged("budgets", "region, cluster, spent"),
    },
    "run-late": {
      title: "run late",
      severity: "WARNING",
      advice: `A run of ${label("job")} in ${label("region")} will miss its deadline, or has. The log line gives the deadline and the expected end. If the cluster is at its maximum, raise that, start the job earlier, or move the deadline.`,
      evidence: queries.lateRuns,
      query: logged("late_runs", "region, job"),
    },
    "policy-skipped": {
      title: "policy skipped",
      severity: "ERROR",
      advice: `The configuration of ${label("region")} has an error, and the clusters of a policy with an error keep their size. Or its pauses cannot be read, and every cluster there is held. The log line names the key, or the cure. \`dataproc-autoscaler check --config FILE\` finds a wrong key too.`,
      evidence: queries.skippedPolicies,
      query: logged("skipped_policies", "region"),
    },
    "workflow-failed": {
      title: "workflow failed",
      severity: "ERROR",
      advice: `The workflow ${label("workflow")} in ${label("region")} failed, or could not start. The log line gives the step or the cause.`,
      evidence: queries.failedWorkflows,
      query: logged("failed_workflows", "region, workflow"),
    },
  };
}
