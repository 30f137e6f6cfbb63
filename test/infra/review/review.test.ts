import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { matches, valueAt } from "../../support/log-query.ts";
import { logged, SCENARIOS, workflowEntry } from "./scenarios.ts";
import { found, review } from "./synthesized.ts";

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
