import type { Reason } from "../../src/config/reasons.ts";

/** Failures in a row that no longer look like bad luck. With the back-off, the third comes after about 10 minutes. */
export const REPEATED_FAILURES = 3;

const reasonIs = (reason: Reason): string => `jsonPayload.reason="${reason}"`;

/** Logging queries over what the functions of the autoscaler `name` write, for everyone or for one team. */
export function logQueries(name: string, team?: string) {
  const services = `resource.labels.service_name=("${name}-autoscale" OR "${name}-run-workflow")`;
  const whose = team ? [`jsonPayload.alertTeam="${team}"`] : [];
  const where = (...terms: string[]): string =>
    ['resource.type="cloud_run_revision"', services, ...terms, ...whose].join(" AND ");
  const decision = 'jsonPayload.event="decision"';
  const backlogAtMaximum = `${reasonIs("at-maximum")} AND jsonPayload.metrics.pendingGiB>0`;
  const inError = `${reasonIs("cluster-not-running")} AND jsonPayload.status=("ERROR" OR "ERROR_DUE_TO_UPDATE")`;
  const held = [
    reasonIs("workers-missing"),
    reasonIs("metrics-missing"),
    reasonIs("update-stuck"),
    `(${backlogAtMaximum})`,
    `(${inError})`,
  ];
  return {
    ticks: where('jsonPayload.event="tick"'),
    decisions: where(decision),
    changes: where(decision, 'jsonPayload.action!="hold"'),
    stuck: where(decision, 'jsonPayload.mode="enforce"', `(${held.join(" OR ")})`),
    // `failures` stays on every record until a change succeeds; only a new failure carries an error.
    repeatedFailures: where(
      decision,
      `jsonPayload.failures>=${REPEATED_FAILURES}`,
      "(jsonPayload.operation.error.kind:* OR jsonPayload.finished.error.kind:*)",
    ),
    nativePolicy: where(decision, reasonIs("native-policy-attached")),
    budgets: where('jsonPayload.event="budget"', 'jsonPayload.mode="enforce"'),
    lateRuns: where(
      'jsonPayload.mode="enforce"',
      `((${decision} AND jsonPayload.conditions.code="late") OR (jsonPayload.event="run" AND jsonPayload.late=true))`,
    ),
    skippedPolicies: where('jsonPayload.event=("config-error" OR "pauses-unreadable")'),
    workflows: where('jsonPayload.event="workflow"'),
    failedWorkflows: where('jsonPayload.event="workflow"', 'jsonPayload.outcome=("failed" OR "refused")'),
    problems: where("severity>=WARNING"),
  };
}

export const extract = (field: string): string => `EXTRACT(jsonPayload.${field})`;

/** Labels that take their values from the log fields of the same names. */
export const extractors = (fields: readonly string[]): Record<string, string> =>
  Object.fromEntries(fields.map((field) => [field, extract(field)]));

export function logsUrl(project: string, query: string): string {
  // The console reads bare parentheses as part of its own route.
  const encoded = encodeURIComponent(query).replaceAll("(", "%2528").replaceAll(")", "%2529");
  return `https://console.cloud.google.com/logs/query;query=${encoded}?project=${project}`;
}
