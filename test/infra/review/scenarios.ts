import { autoscaleHandler } from "../../../src/control/http.ts";
import { scheduled, step } from "../../control/workflows/scheduled.ts";
import { entryOf } from "../../support/log-query.ts";
import { job, policy, refusal, SCOPE, sized, world } from "../../support/world.ts";

export const TEAM = { emails: ["data@example.com"] };

/** What the function logs for one cluster, with a tick each minute. */
export async function logged(minutes, spec, overrides = {}, prepare = (_world, _cluster) => {}) {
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

export const busy = { jobs: [job(0, [400, 3600])] };
export const full = { ...busy, model: sized(4) };
const young = { ...busy, creationS: 60 };
const hurried = { strategy: { type: "adaptive" }, deadline: { within: "5m" } };
export const attachNativePolicy = (_, cluster) => {
  cluster.edit = (r) => ({ ...r, config: { ...r.config, autoscalingConfig: { policyUri: "projects/p/x" } } });
};
export const SCENARIOS = {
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
export async function workflowEntry(outcome, service = "my-scaler-autoscale") {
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
