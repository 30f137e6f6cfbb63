import { Command } from "commander";
import { wholeNumberFrom } from "../../src/cli/options.ts";
import { print, warn } from "../../src/cli/output/terminal.ts";
import { DAY_MS, MINUTE_MS } from "../../src/config/duration.ts";
import type { PolicyConfig } from "../../src/config/policy.ts";
import { mean, sum } from "../../src/engine/numbers.ts";
import { seeded } from "../../src/simulator/random.ts";
import { CREATION_S } from "../../src/simulator/run-bill.ts";
import { Sandbox } from "../../src/simulator/sandbox/sandbox.ts";
import { INPUTS, runsOf, THIRTEEN } from "../jobs/jobs.ts";
import { asText, type Row } from "../tables.ts";
import { NEW_VMS, type Night, type Planned, playNight, SCOPE } from "./night.ts";
import { firstComeFirstServed, MOST_SECONDARIES, type Scaling, ticking } from "./scalers.ts";

const STARTS_WITHIN_MINUTES = 120;
const [TEACHING_NIGHTS, NIGHTS] = [2, 5];
const UNLIMITED = Number.POSITIVE_INFINITY;
/** The autoscaler is given this part of Compute Engine's quota. The rest is room for new clusters. */
const OWN_PART = 0.9;

const {
  seed,
  percent,
  jobs: jobCount,
} = new Command("npm run bench:quota --")
  .description("Simulates nights of many jobs under a tight CPU quota.")
  .option("--jobs <n>", "how many run each night", wholeNumberFrom(2, 500), 33)
  .option("--seed <n>", "the seed of the jobs' start times", wholeNumberFrom(0, 2 ** 31), 1)
  .option("--percent <n>", "the quota, as a part of the peak under Dataproc's autoscaler", wholeNumberFrom(10, 100), 30)
  .parse()
  .opts<{ jobs: number; seed: number; percent: number }>();

const random = seeded(seed);
const single = THIRTEEN.filter((applications) => applications.length === 1);
const jobs = Array.from({ length: jobCount }, (_, index) => ({
  name: `job-${index}`,
  startMinute: Math.floor(STARTS_WITHIN_MINUTES * random()),
  runs: runsOf(single[index % single.length] ?? [], INPUTS, CREATION_S),
}));
const planOf = (night: number): Planned[] =>
  jobs.flatMap(({ runs, ...about }) => runs[night]?.jobs.map((job) => ({ ...about, job })) ?? []);

async function scoredNights(
  quotaVms: number,
  start: (sandbox: Sandbox) => Scaling | Promise<Scaling>,
): Promise<Night[]> {
  const sandbox = new Sandbox();
  const { scale, close } = await start(sandbox);
  const nights: Night[] = [];
  for (let night = 0; night < NIGHTS; night++) {
    nights.push(await playNight(sandbox, planOf(night), quotaVms, scale));
    sandbox.advance(MINUTE_MS - (sandbox.nowMs % MINUTE_MS));
    await scale(sandbox, []);
    sandbox.advance(DAY_MS - (sandbox.nowMs % DAY_MS));
  }
  await close?.();
  return nights.slice(TEACHING_NIGHTS);
}

const free = await scoredNights(UNLIMITED, () => firstComeFirstServed());
const peakVms = Math.max(...free.map(({ mostVms }) => mostVms));
const quotaVms = Math.max(NEW_VMS, Math.round((percent / 100) * peakVms));

/** Every second job has to end within 1.5 times its slowest run with no quota. */
const allowedMinutes = jobs.map((_, index) =>
  index % 2 === 0 ? Math.ceil(1.5 * Math.max(...free.map(({ minutes }) => minutes[index] ?? 0))) : undefined,
);

const policies = jobs.map(({ name, startMinute }, index): PolicyConfig => {
  const allowed = allowedMinutes[index];
  const by = allowed && new Date((startMinute + allowed) * MINUTE_MS).toISOString().slice(11, 16);
  return {
    name,
    clusters: { names: [name] },
    secondary: { max: MOST_SECONDARIES },
    gracefulDecommissionTimeout: "1d",
    deadline: by ? { by } : undefined,
  };
});

function rowOf(scaling: string, nights: readonly Night[]): Row {
  const runs = nights.flatMap(({ minutes }) =>
    minutes.map((took, index) => ({ took, allowed: allowedMinutes[index] })),
  );
  const due = runs.filter(({ allowed }) => allowed);
  const others = runs.filter(({ allowed }) => !allowed);
  return {
    scaling,
    late: `${due.filter(({ took, allowed = 0 }) => took > allowed).length} of ${due.length}`,
    "other runs, min": mean(others, ({ took }) => took),
    "failed resizes": sum(nights, ({ failedResizes }) => failedResizes),
    "failed creations": sum(nights, ({ failedCreations }) => failedCreations),
    "worker-hours a night": mean(nights, ({ workerHours }) => workerHours),
    killed: sum(nights, ({ killedTasks }) => killedTasks),
  };
}

const ownVms = Math.floor(OWN_PART * quotaVms);
const WAYS: Record<string, (sandbox: Sandbox) => Scaling | Promise<Scaling>> = {
  "Dataproc's": () => firstComeFirstServed(),
  "Dataproc's, cut to what is free": () => firstComeFirstServed(ownVms),
  "ours, not told the quota": (sandbox) => ticking(sandbox, { ...SCOPE, policies }),
  "ours, with quota": (sandbox) => ticking(sandbox, { ...SCOPE, policies, quota: { vcpus: 4 * ownVms } }),
};

const rows = [rowOf("Dataproc's, with no limit", free)];
for (const [name, start] of Object.entries(WAYS)) {
  warn(name);
  rows.push(rowOf(name, await scoredNights(quotaVms, start)));
}
const title = `${jobCount} jobs a night under a quota of ${4 * quotaVms} vCPUs`;
print(
  asText({
    id: "quota",
    title,
    note: `Simulated, over ${NIGHTS - TEACHING_NIGHTS} nights after ${TEACHING_NIGHTS} that teach.`,
    rows,
  }),
);
