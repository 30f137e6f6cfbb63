import { describe, expect, it } from "vitest";
import { matches, valueAt } from "../../support/log-query.ts";
import { policy, refusal, SCOPE } from "../../support/world.ts";
import { attachNativePolicy, busy, full, logged, SCENARIOS, TEAM, workflowEntry } from "./scenarios.ts";
import { found, review } from "./synthesized.ts";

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
