import { describe, expect, it } from "vitest";
import { dashboard } from "../../infra/review/dashboard.ts";
import { listLive, listMonitored } from "../../src/google/census.ts";
import { readCpu } from "../../src/google/cpu.ts";
import { connectForPast, readPast } from "../../src/google/past.ts";
import { selectorsOf } from "../support/filters.ts";
import { skipSleeps } from "../support/sleeps.ts";
import { MINUTE, refusal, SCOPE, world } from "../support/world.ts";

const isQuery = ({ path }) => path.endsWith("/timeSeries");

async function tenMinutesOld() {
  const w = await world();
  const { uuid } = w.add();
  w.wait(10);
  const span = { fromMs: w.sandbox.nowMs - 10 * MINUTE, toMs: w.sandbox.nowMs };
  const metrics = () => w.services.cloud.readMetrics(SCOPE, { clusterUuids: [uuid], ...span, cores: true, hdfs: true });
  return { w, span, metrics, uuid };
}

const details = [{ "@type": "type.googleapis.com/google.rpc.ErrorInfo", reason: "SLOW", domain: "example.com" }];

describe.each([
  ["an unreachable region", { unreachable: ["asia-east1"] }, ["asia-east1 was unreachable"]],
  ["an error with details", { executionErrors: [{ code: 4, message: "too slow", details }] }, ["too slow"]],
  [
    "both, and no message",
    { executionErrors: [{ code: 14 }], unreachable: ["asia-east1"] },
    ["part of a query failed", "asia-east1 was unreachable"],
  ],
])("a reply with %s", (_, gaps, problems) => {
  const incomplete = (w) => (request) =>
    isQuery(request) ? { status: 200, body: { ...w.sandbox.handle(request).body, ...gaps } } : undefined;

  it("gives a tick its samples, and a warning", async () => {
    const { w, metrics, uuid } = await tenMinutesOld();
    const whole = (await metrics()).byCluster.get(uuid).samples;
    w.intercept = incomplete(w);
    expect(whole).not.toEqual([]);
    expect((await metrics()).byCluster.get(uuid).samples).toEqual(whole);
    await w.tick();
    const { message } = w.logs.find(({ event }) => event === "metrics-incomplete");
    expect(message).toContain(problems[0]);
  });

  it("gives a backtest its samples, and each problem once", async () => {
    const { w, span } = await tenMinutesOld();
    const { samples } = await readPast(w.endpoint, SCOPE, "etl-1", span);
    w.intercept = incomplete(w);
    expect(await readPast(w.endpoint, SCOPE, "etl-1", span)).toMatchObject({
      samples,
      problems: problems.map((problem) => `Cloud Monitoring left out some data: ${problem}`),
    });
  });

  it("gives a report its CPU, and the problems of an earlier page", async () => {
    const { w, span } = await tenMinutesOld();
    const points = [{ interval: { endTime: "1970-01-01T00:01:00Z" }, value: { doubleValue: 0.25 } }];
    w.intercept = ({ query }) => ({
      status: 200,
      body: query.pageToken ? { timeSeries: [{ points }] } : { ...gaps, nextPageToken: "2" },
    });
    expect(await readCpu(w.endpoint, SCOPE, { cluster: "etl-1", ...span })).toEqual({
      cpu: [{ atMs: MINUTE, value: 0.25 }],
      problems,
    });
  });
});

describe("a read of the past", () => {
  /** Answers the first try of each request with `reply`. */
  function failingOnce(reply) {
    const seen = new Set();
    return ({ path, query }) => {
      const key = JSON.stringify([path, query]);
      if (seen.has(key)) return undefined;
      seen.add(key);
      return reply;
    };
  }

  it.each([
    ["a 503", refusal(503, "Backend error")],
    ["a 429", refusal(429, "Quota exceeded")],
    ["a proxy's page", { status: 502, body: "<html>Bad Gateway</html>" }],
    ["a dropped connection", "drop"],
  ])("is whole after %s from Monitoring and Dataproc", async (_, reply) => {
    const { w, span } = await tenMinutesOld();
    const whole = await readPast(w.endpoint, SCOPE, "etl-1", span);
    skipSleeps();
    w.intercept = failingOnce(reply);
    expect(whole.samples[0].length).toBeGreaterThan(5);
    expect(await readPast(w.endpoint, SCOPE, "etl-1", span)).toEqual(whole);
  });

  it("finds a region's clusters after a 503, and asks for no points", async () => {
    const { w, span } = await tenMinutesOld();
    const connection = connectForPast(w.endpoint);
    w.intercept = failingOnce(refusal(503, "Backend error"));
    expect(await listLive(connection, SCOPE)).toMatchObject({ live: [{ name: "etl-1" }] });
    expect(await listMonitored(connection, SCOPE, span)).toEqual({ names: ["etl-1"], problems: [] });
    expect(w.sandbox.handle(w.requests.at(-1)).body.timeSeries[0].points).toBeUndefined();
  });

  it.each([
    [{ error: { code: 403, message: "Permission denied", details } }, "Permission denied"],
    [{ error: { code: 403, message: "Permission denied", details: "none" } }, "Permission denied"],
    ["<html>Blocked</html>", "Blocked"],
    [undefined, "403"],
  ])("gives up at once on a 403 with the body %j", async (body, cause) => {
    const { w, span } = await tenMinutesOld();
    w.intercept = () => ({ status: 403, body });
    await expect(readCpu(w.endpoint, SCOPE, { cluster: "etl-1", ...span })).rejects.toMatchObject({
      failure: { kind: "permission", message: expect.stringMatching(`^Cloud Monitoring: .*${cause}`) },
    });
    expect(w.requests).toHaveLength(1);
  });

  it("takes no other reply for an empty page, and gives up after six tries", async () => {
    const { w, span } = await tenMinutesOld();
    const sleeps = skipSleeps();
    const bodies = [null, [], 7, undefined, { timeSeries: "none" }, "<html>Sign in</html>"];
    w.intercept = () => ({ status: 200, body: bodies.shift() });
    await expect(readCpu(w.endpoint, SCOPE, { cluster: "etl-1", ...span })).rejects.toThrow(
      /^Cloud Monitoring: the reply is not a page of time series: .*Sign in/,
    );
    expect(w.requests).toHaveLength(6);
    expect(sleeps).toEqual([0.25, 0.5, 1, 2, 4]);
  });
});

it("keeps each selector's clauses together in the filters of a tick, a backtest and a report", async () => {
  const { w, span, metrics } = await tenMinutesOld();
  const sent = () =>
    w.requests
      .splice(0)
      .filter(isQuery)
      .map(({ query }) => selectorsOf(query.filter));
  await metrics();
  expect(sent()).toEqual(Array(6).fill(["metric", "resource"]));
  await readPast(w.endpoint, SCOPE, "etl-1", span);
  expect(new Set(sent().map(String))).toEqual(new Set(["metric,resource"]));
  w.intercept = () => ({ status: 200, body: {} });
  await readCpu(w.endpoint, SCOPE, { cluster: "etl-1", ...span });
  expect(sent()).toEqual([["metric", "resource", "metadata"]]);
});

it("keeps them together in the dashboard's charts", () => {
  const filters = [
    ...JSON.stringify(dashboard("shop", "scaler", true)).matchAll(/"timeSeriesFilter":\{"filter":(".*?[^\\]")/g),
  ];
  const orders = filters.map(([, filter]) => selectorsOf(JSON.parse(filter)).join(" "));
  expect(new Set(orders)).toEqual(new Set(["metric resource", "metric resource metadata"]));
});

it.each([
  ['metric.type = "m" AND resource.type = "r" AND metric.labels.status = "s"', 400],
  ['resource.type = "r" AND metric.type = "m" AND resource.labels.region = "x"', 400],
  ['resource.type = "r" AND resource.labels.region = "x" AND metric.labels.status = "s" AND metric.type = "m"', 200],
])("the sandbox answers the filter %s with %d", async (filter, status) => {
  const { sandbox } = await world();
  const query = { filter, "interval.startTime": "2026-01-01T00:00:00Z", "interval.endTime": "2026-01-01T00:05:00Z" };
  expect(sandbox.handle({ method: "GET", path: "/v3/projects/analytics/timeSeries", query }).status).toBe(status);
});
