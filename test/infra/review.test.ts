import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { TerraformStack, Testing } from "cdktf";
import { describe, expect, it } from "vitest";
import { Review } from "../../infra/review/review.ts";
import { autoscaleHandler } from "../../src/control/http.ts";
import { scheduled, step } from "../control/workflows/scheduled.ts";
import { entryOf, matches, valueAt } from "../support/log-query.ts";
import { protoProblems } from "../support/proto-json.ts";
import { job, policy, refusal, SCOPE, sized, world } from "../support/world.ts";

const DASHBOARD_PROTOS = createRequire(import.meta.url)("@google-cloud/monitoring-dashboards/build/protos/protos.json");

/** From Google's list of metrics: each with the labels of its own and of its resource. */
const CLUSTER = ["resource.labels.region", "resource.labels.cluster_name"];
const GOOGLE_METRICS = {
  "dataproc.googleapis.com/cluster/yarn/nodemanagers": [...CLUSTER, "metric.labels.status"],
  "dataproc.googleapis.com/cluster/yarn/pending_memory_size": CLUSTER,
  "dataproc.googleapis.com/cluster/yarn/allocated_memory_percentage": CLUSTER,
  "compute.googleapis.com/instance/cpu/utilization": [],
};

function review(options = {}, regions = [SCOPE.region], policies = []) {
  const stack = new TerraformStack(Testing.app(), "test");
  const construct = new Review(stack, "review", { project: SCOPE.project, name: "my-scaler", dependsOn: [], options });
  for (const region of regions) construct.watchRegion(region);
  for (const one of policies) construct.watchPolicy(one);
  const { resource, output } = JSON.parse(Testing.synth(stack));
  const all = (type) => Object.values(resource[`google_${type}`] ?? {});
  const alerts = all("monitoring_alert_policy");
  return {
    all,
    alerts,
    text: JSON.stringify(resource),
    outputs: Object.values(output).map(({ value }) => value),
    board: JSON.parse(all("monitoring_dashboard")[0].dashboard_json),
    metric: (name) => all("logging_metric").find((metric) => metric.name === name),
    condition: (title) => alerts.find((alert) => alert.display_name === `my-scaler: ${title}`).conditions[0],
  };
}

const found = (text, pattern) => [...new Set([...text.matchAll(pattern)].map(([, name]) => name))];

const TEAM = { emails: ["data@example.com"] };

/** What the function logs for one cluster, with a tick each minute. */
async function logged(minutes, spec, overrides = {}, prepare = (_world, _cluster) => {}) {
  const w = await world({ policies: [policy({ alerts: TEAM, ...overrides })] });
  await prepare(w, w.add(spec));
  const request = {
    method: "POST",
    headers: {},
    rawBody: Buffer.from(JSON.stringify({ ...SCOPE, policies: w.policies })),
  };
  for (let minute = 0; minute < minutes; minute++) {
    w.wait(1);
    await autoscaleHandler(w.services)(request, { status: () => ({ json: () => {} }) });
  }
  return w.logs.map((record) => entryOf(record, "my-scaler-autoscale"));
}

const busy = { jobs: [job(0, [400, 3600])] };
const full = { ...busy, model: sized(4) };
const young = { ...busy, creationS: 60 };
const hurried = { strategy: { type: "adaptive" }, deadline: { within: "5m" } };
const attachNativePolicy = (_, cluster) => {
  cluster.edit = (r) => ({ ...r, config: { ...r.config, autoscalingConfig: { policyUri: "projects/p/x" } } });
};
const SCENARIOS = {
  healthy: () => logged(40, { jobs: [job(0, [40, 300])] }),
  refused: () =>
    logged(20, busy, {}, (w) => {
      w.intercept = ({ method }) => (method === "PATCH" ? refusal(403, "Permission denied") : undefined);
    }),
  failing: () =>
    logged(30, busy, {}, (w) => {
      w.sandbox.failResize = () => ({ code: 13, message: "Initialization action failed" });
    }),
  stockOut: () =>
    logged(40, { jobs: [job(0, [80, 60], [4, 3600])] }, {}, (_, cluster) => {
      cluster.model.stockOut = true;
    }),
  nativePolicy: () => logged(6, busy, {}, attachNativePolicy),
  shadowBesideNativePolicy: () => logged(6, busy, { mode: "shadow" }, attachNativePolicy),
  atMaximum: () => logged(40, full, { secondary: { max: 4 } }),
  overBudget: () => logged(15, full, { secondary: { max: 4 }, budget: { workerHours: 1 } }),
  late: () => logged(8, young, hurried),
  shadowLate: () => logged(8, young, { ...hurried, mode: "shadow" }),
  endedLate: () =>
    logged(12, young, hurried, (w, cluster) => {
      const goneAtMs = w.sandbox.nowMs + 8 * 60_000;
      w.intercept = () => void (w.sandbox.nowMs === goneAtMs && w.sandbox.deleteCluster(cluster));
    }).then((entries) => entries.filter(({ jsonPayload }) => jsonPayload.event !== "decision")),
  invalidPolicy: () => logged(3, busy, { secondary: { min: 5, max: 4 } }),
  damagedPauses: () => logged(3, busy, {}, (w) => w.store.commit(SCOPE, [{ id: "pauses", text: "{", history: [] }])),
  shadowAtMaximum: () => logged(40, full, { secondary: { max: 4 }, mode: "shadow" }),
};

/** The line that the functions write for a run with this outcome. */
async function workflowEntry(outcome, service = "my-scaler-autoscale") {
  const steps = [step("load", 5, outcome === "failed" ? "Out of memory" : undefined)];
  const { w, deliver, records } = await scheduled({
    template: { steps },
    ...(outcome === "refused" && { workflow: "absent" }),
  });
  await deliver();
  await deliver();
  await w.run(10);
  return entryOf(
    records().find((record) => record.outcome === outcome),
    service,
  );
}

/** The incidents that an alert has open after `entries`, of which a tick's are one minute's: each one's labels. */
function incidents({ condition, metric }, title, entries) {
  const { query } = condition(title).condition_prometheus_query_language;
  const [, name, selector, minutes] = /user_(\w+)\{.*project_id="\w+"(.*)\}\[(\d+)m\]/.exec(query);
  const wanted = [...selector.matchAll(/(\w+)="(.+?)"/g)];
  const { filter, label_extractors } = metric(name);
  const labelOf = (entry, key) => valueAt(entry, found(label_extractors[key], /\((.+)\)/g)[0]);
  const ends = entries.flatMap(({ jsonPayload }, index) => (jsonPayload.event === "tick" ? [index] : []));
  const counted = entries
    .slice((ends.at(-minutes - 1) ?? -1) + 1)
    .filter((entry) => matches(filter, entry) && wanted.every(([, key, value]) => labelOf(entry, key) === value));
  if (query.startsWith("absent(")) return counted.length === 0 ? [selector] : [];
  const by = /^sum by \((.+?)\)/.exec(query)[1].split(", ");
  const series = counted.map((entry) => by.map((key) => labelOf(entry, key)).join(" "));
  const least = Number(/>= (\d+)$/.exec(query)?.[1] ?? 1);
  return [...new Set(series)].filter((one) => series.filter((other) => other === one).length >= least);
}

const fires = (stack, title, entries) => incidents(stack, title, entries).length > 0;

const firing = (stack, entries) =>
  stack.alerts.map(({ conditions }) => conditions[0].display_name).filter((title) => fires(stack, title, entries));

describe("alerts", () => {
  it.each([
    ["healthy", []],
    ["refused", ["resizes keep failing"]],
    ["failing", ["resizes keep failing"]],
    ["stockOut", ["workers never arrived"]],
    ["atMaximum", ["backlog held at maximum"]],
    ["overBudget", ["budget running out"]],
    ["shadowAtMaximum", []],
    ["late", ["run late"]],
    ["endedLate", ["run late"]],
    ["shadowLate", []],
    ["nativePolicy", ["native policy attached"]],
    ["shadowBesideNativePolicy", []],
    ["invalidPolicy", ["policy skipped"]],
    ["damagedPauses", ["policy skipped"]],
  ])("on the log of the scenario %s are %j", async (scenario, expected) => {
    expect(firing(review(), await SCENARIOS[scenario]())).toEqual(expected);
  });

  it.each([
    ["refused", "resizes keep failing"],
    ["stockOut", "workers never arrived"],
    ["atMaximum", "backlog held at maximum"],
    ["overBudget", "budget running out"],
    ["late", "run late"],
    ["endedLate", "run late"],
    ["nativePolicy", "native policy attached"],
  ])("reach the policy's team, and no other, in the scenario %s", async (scenario, title) => {
    const policies = [policy({ alerts: TEAM }), policy({ name: "web", alerts: { emails: ["web@example.com"] } })];
    expect(firing(review({}, [SCOPE.region], policies), await SCENARIOS[scenario]()).toSorted()).toEqual([
      title,
      `${title} (for data@example.com)`,
    ]);
  });

  it("reach no team for a policy that names none", async () => {
    const stack = review({}, [SCOPE.region], [policy({ name: "web", alerts: TEAM })]);
    const entries = await logged(6, busy, { alerts: undefined }, attachNativePolicy);
    expect(firing(stack, entries)).toEqual(["native policy attached"]);
  });

  it("open an incident for each of 30 clusters whose resizes fail", async () => {
    const entries = await logged(20, busy, {}, (w) => {
      for (let n = 2; n <= 30; n++) w.add({ ...busy, name: `etl-${n}` });
      w.intercept = ({ method }) => (method === "PATCH" ? refusal(403, "Permission denied") : undefined);
    });
    const expected = Array.from({ length: 30 }, (_, n) => `us-central1 etl-${n + 1}`);
    expect(incidents(review(), "resizes keep failing", entries).toSorted()).toEqual(expected.toSorted());
  });

  it("open one incident at 80% of a budget, and another when it is spent", async () => {
    expect(incidents(review(), "budget running out", await SCENARIOS.overBudget())).toEqual([
      "us-central1 etl-1 false",
      "us-central1 etl-1 true",
    ]);
  });

  it.each([
    [{ reason: "update-stuck", status: "UPDATING" }, ["update stuck"]],
    [{ reason: "update-stuck", status: "UPDATING", mode: "shadow" }, []],
    [{ reason: "operation-in-progress", status: "UPDATING" }, []],
    [{ reason: "cluster-not-running", status: "ERROR_DUE_TO_UPDATE" }, ["cluster in error"]],
    [{ reason: "cluster-not-running", status: "ERROR" }, ["cluster in error"]],
    [{ reason: "cluster-not-running", status: "STOPPED" }, []],
  ])("on three minutes of holds with %j are %j", async (fields, expected) => {
    const entries = await logged(3, {});
    for (const { jsonPayload } of entries) if (jsonPayload.event === "decision") Object.assign(jsonPayload, fields);
    expect(firing(review(), entries)).toEqual(expected);
  });

  it("name in their text only labels that their incidents have", () => {
    for (const { conditions, documentation } of review().alerts) {
      const by = /^sum by \((.+?)\)/.exec(conditions[0].condition_prometheus_query_language.query)?.[1].split(", ");
      expect(found(documentation.content, /\{metric\.label\.(\w+)\}/g).toSorted()).toEqual((by ?? []).toSorted());
    }
  });

  it("field report 30: fire for a region whose ticks never got through, while another region's do", async () => {
    const stack = review({}, [SCOPE.region, "europe-west1"]);
    expect(firing(stack, await logged(3, {}))).toEqual(["ticks stopped in europe-west1"]);
  });

  it.each([
    [10, []],
    [25, ["metrics stay missing"]],
  ])("field report 21: after %i minutes without metrics are %j", async (minutes, expected) => {
    const blind = (_, cluster) => Object.assign(cluster, { monitored: false, snapshot: "absent" });
    expect(firing(review(), await logged(minutes, full, {}, blind))).toEqual(expected);
  });

  it("count no other project's ticks and holds", () => {
    const queries = review().alerts.flatMap(
      ({ conditions }) => conditions[0].condition_prometheus_query_language ?? [],
    );
    expect(queries.map(({ query }) => /project_id="(\w+)"/.exec(query)?.[1])).toEqual(Array(12).fill("analytics"));
  });

  it("take ticks that all fail as stopped", async () => {
    const entries = await logged(3, {}, {}, (w) => {
      w.intercept = () => refusal(403, "Permission denied");
    });
    expect(firing(review(), entries)).toEqual(["ticks stopped in us-central1"]);
  });

  it.each([
    ["failed", "my-scaler-autoscale", true],
    ["refused", "my-scaler-run-workflow", true],
    ["skipped", "my-scaler-run-workflow", false],
    ["succeeded", "my-scaler-autoscale", false],
    ["failed", "other-autoscale", false],
  ])("on a workflow that %s in %s fire: %s", async (outcome, service, expected) => {
    expect(fires(review(), "workflow failed", [await workflowEntry(outcome, service)])).toBe(expected);
  });

  it("number 12 and 9 for each team, whatever the policies, and are refused beyond 2,000", () => {
    const inTeams = (count) =>
      Array.from({ length: 2000 }, (_, n) =>
        policy({ name: `p${n}`, alerts: { emails: [`${n % count}@example.com`] } }),
      );
    expect(review({}, [SCOPE.region], inTeams(10)).alerts).toHaveLength(12 + 90);
    // 220 teams make 1,992.
    expect(() => review({}, [SCOPE.region], inTeams(221))).toThrow(
      "221 teams are too many: Monitoring allows a project 2000",
    );
  });

  it("go once to each address and channel", () => {
    const channel = "projects/analytics/notificationChannels/7";
    const stack = review({ alertEmails: ["a@example.com", "a@example.com"], notificationChannels: [channel] });
    expect(stack.all("monitoring_notification_channel")).toMatchObject([
      { labels: { email_address: "a@example.com" } },
    ]);
    for (const alert of stack.alerts) {
      expect(alert.notification_channels).toEqual([expect.stringContaining("notification_channel."), channel]);
    }
  });
});

describe("the dashboard", () => {
  it.each([false, true])("fits Google's schema with perClusterCharts %s", (perClusterCharts) => {
    const { board } = review({ perClusterCharts });
    const problems = (json) => protoProblems(DASHBOARD_PROTOS, "google.monitoring.dashboard.v1.Dashboard", json);
    expect(problems(board)).toEqual([]);
    expect(problems({ ...board, title: "x", dashboardFilters: [{ filterType: "LABEL" }] })).toHaveLength(2);
  });

  it.each([false, true])("charts only metrics and labels that exist with perClusterCharts %s", (perClusterCharts) => {
    const { board, all } = review({ perClusterCharts });
    const own = all("logging_metric").map(({ name, metric_descriptor: { labels } }) => [
      `logging.googleapis.com/user/${name}`,
      labels.map(({ key }) => `metric.labels.${key}`),
    ]);
    const known = { ...GOOGLE_METRICS, ...Object.fromEntries(own) };
    const dataSets = board.mosaicLayout.tiles.flatMap(({ widget }) => widget.xyChart?.dataSets ?? []);
    expect(dataSets).toHaveLength(perClusterCharts ? 9 : 6);
    for (const dataSet of dataSets) {
      const [type] = found(dataSet.timeSeriesQuery.timeSeriesFilter.filter, /metric\.type="(.+?)"/g);
      expect(known[type], type).toEqual(expect.arrayContaining(found(JSON.stringify(dataSet), /(\w+\.labels\.\w+)/g)));
    }
  });
});

describe("the review", () => {
  it("names only log fields that the functions write, here and in the docs", async () => {
    const resized = logged(8, {}, {}, (w, cluster) => {
      w.intercept = ({ path }) => {
        if (path.endsWith("/clusters") && w.logs.length === 2) w.sandbox.resize(cluster, { primary: 2, secondary: 3 });
      };
    });
    const broken = logged(1, {}, {}, (_, cluster) => Object.assign(cluster, { forcedStatus: "ERROR_DUE_TO_UPDATE" }));
    const logs = await Promise.all([
      SCENARIOS.refused(),
      SCENARIOS.failing(),
      SCENARIOS.overBudget(),
      SCENARIOS.late(),
      SCENARIOS.endedLate(),
      resized,
      broken,
    ]);
    const entries = [...logs.flat(), await workflowEntry("failed")];
    const stack = review({ perClusterCharts: true });
    const fields = found(stack.text + readFileSync("docs/logs.md", "utf8"), /(jsonPayload\.[\w.]+)(?=[=!>:)])/g);
    expect(fields).toContain("jsonPayload.workers.max");
    expect(fields.filter((field) => entries.every((entry) => valueAt(entry, field) === undefined))).toEqual([]);
  });

  it("pays for one counter point a minute for each healthy cluster, and one for its region", async () => {
    const entries = await SCENARIOS.healthy();
    const points = review()
      .all("logging_metric")
      .map(({ name, filter, metric_descriptor }) => [
        name,
        metric_descriptor.value_type,
        entries.filter((entry) => matches(filter, entry)).length,
      ]);
    expect(points.toSorted()).toEqual([
      ["my_scaler_budgets", "INT64", 0],
      ["my_scaler_decisions", "INT64", 40],
      ["my_scaler_failed_workflows", "INT64", 0],
      ["my_scaler_failures", "INT64", 0],
      ["my_scaler_late_runs", "INT64", 0],
      ["my_scaler_native_policies", "INT64", 0],
      ["my_scaler_skipped_policies", "INT64", 0],
      ["my_scaler_stuck", "INT64", 0],
      ["my_scaler_ticks", "INT64", 40],
    ]);
  });

  it("keeps Monitoring's own variables from Terraform", () => {
    const { text } = review({ perClusterCharts: true });
    expect(found(text, /\$\$\{(\w+)\./g).toSorted()).toEqual(["metric", "resource"]);
    expect(found(text, /(?<!\$)\$\{(\w+)/g)).toEqual([]);
  });

  it("links to the dashboard and to the decisions", () => {
    expect(review().outputs).toEqual([
      expect.stringMatching(
        /dashboards\/builder\/\$\{basename\(google_monitoring_dashboard\..+\)\}\?project=analytics$/,
      ),
      expect.stringMatching(/logs\/query;query=[^\s()"]+%22decision%22\?project=analytics$/),
    ]);
  });

  it.each([
    [{ alertEmail: [] }, 'review.alertEmail: unknown key; did you mean "alertEmails"?'],
    [{ alertEmails: ["ops"] }, 'review.alertEmails[0]: must be one email address, not "ops"'],
    [{ notificationChannels: ["7"] }, "review.notificationChannels[0]: must be a channel's name"],
    [{ alertEmails: Array.from({ length: 17 }, (_, n) => `${n}@example.com`) }, "16 addresses and channels, not 17"],
  ])("refuses bad options %#", (options, message) => {
    expect(() => review(options)).toThrow(message);
  });
});
