import { createRequire } from "node:module";
import { describe, expect, it } from "vitest";
import { protoProblems } from "../../support/proto-json.ts";
import { found, review } from "./synthesized.ts";

const DASHBOARD_PROTOS = createRequire(import.meta.url)("@google-cloud/monitoring-dashboards/build/protos/protos.json");

/** From Google's list of metrics: each with the labels of its own and of its resource. */
const CLUSTER = ["resource.labels.region", "resource.labels.cluster_name"];
const GOOGLE_METRICS = {
  "dataproc.googleapis.com/cluster/yarn/nodemanagers": [...CLUSTER, "metric.labels.status"],
  "dataproc.googleapis.com/cluster/yarn/pending_memory_size": CLUSTER,
  "dataproc.googleapis.com/cluster/yarn/allocated_memory_percentage": CLUSTER,
  "compute.googleapis.com/instance/cpu/utilization": [],
};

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
