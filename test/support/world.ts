import { tick } from "../../src/control/tick/tick.ts";
import { Sandbox } from "../../src/simulator/sandbox/sandbox.ts";
import { memoryStore } from "../../src/store/memory.ts";
import { directCloud } from "./direct.ts";
import { lend } from "./line.ts";

export const SCOPE = { project: "analytics", region: "us-central1" };
export const MINUTE = 60_000;

export const policy = (overrides = {}) => ({
  name: "etl",
  clusters: { labels: { team: "data" } },
  secondary: { max: 50 },
  gracefulDecommissionTimeout: "1h",
  strategy: { type: "classic", scaleUpFactor: 1 },
  ...overrides,
});

/** A job whose stages are [tasks, seconds each]. Four tasks fill a worker. */
export const job = (submitS, ...stages) => ({
  submitS,
  stages: stages.map(([tasks, taskS]) => ({ tasks, taskS, taskMemoryGiB: 3, taskVcores: 1 })),
});

export const sized = (secondary, primary = 2) => ({ size: { primary, secondary } });

export const refusal = (status, message) => ({ status, body: { error: { code: status, message } } });

/** The real control loop and Google's real clients, against a sandbox on loopback. */
export async function world({
  policies = [policy()],
  quota = undefined,
  deadlineMs = undefined,
  store = memoryStore(),
  startMs = undefined,
  direct = false,
} = {}) {
  const sandbox = new Sandbox(startMs);
  const answer = (request) => {
    self.requests.push(request);
    return self.intercept(request) ?? sandbox.handle(request);
  };
  const { endpoint, cloud } = await lend(answer, deadlineMs);

  const self = {
    sandbox,
    store,
    policies,
    endpoint,
    requests: [],
    logs: [],
    /** Return a reply, "hang" or "drop" to answer in the sandbox's place. */
    intercept: (_request) => undefined,
    services: {
      cloud: direct ? directCloud(answer) : cloud,
      store,
      now: () => new Date(sandbox.nowMs),
      log: (record) => self.logs.push(record),
    },
    add: (spec = {}) => sandbox.addCluster({ ...SCOPE, name: "etl-1", labels: { team: "data" }, ...spec }),
    wait: (minutes) => sandbox.advance(minutes * MINUTE),
    tick: (scope = SCOPE) => tick(self.services, { ...scope, quota, policies: self.policies }),
    /** A tick after each minute. Returns all of their records. */
    async run(minutes) {
      const records = [];
      for (let minute = 0; minute < minutes; minute++) {
        self.wait(1);
        records.push(...(await self.tick()));
      }
      return records;
    },
    patches: () => self.requests.filter(({ method }) => method === "PATCH"),
    history: async (subject = undefined) =>
      (await store.history(SCOPE, { subject, fromMs: 0, toMs: sandbox.nowMs })).map(({ record }) => record),
  };
  return self;
}

/** The same, with ticks that leave out HTTP. They are much quicker, but cannot hang or lose a connection. */
export const directWorld = (options = {}) => world({ direct: true, ...options });

export const actions = (records) => records.filter(({ action }) => action !== "hold");
export const reasons = (records) => [...new Set(records.map(({ reason }) => reason))];
