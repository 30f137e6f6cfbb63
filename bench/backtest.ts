import { Command, Option } from "commander";
import { compare, sizesSeen, totalsOf } from "../src/backtest/compare.ts";
import { stretchesOf } from "../src/backtest/recording.ts";
import { replay } from "../src/backtest/replay.ts";
import { wholeNumberFrom } from "../src/cli/options.ts";
import { progress } from "../src/cli/output/progress.ts";
import { print, table } from "../src/cli/output/terminal.ts";
import { DAY_MS } from "../src/config/duration.ts";
import { PRIORITIES } from "../src/config/strategy.ts";
import type { Sample } from "../src/engine/cluster.ts";
import { mean, percent } from "../src/engine/numbers.ts";
import { atFullSize, type Contender, PRIMARIES, play, policyFor, underBuiltIn } from "../src/simulator/contenders.ts";
import { builtInCases, type Case, spanOf, traceCases } from "./cases.ts";

type Priority = (typeof PRIORITIES)[number];

/** The method was chosen on seed 1. */
const SEED = 2;
const SETUP = { primaries: PRIMARIES, enhancedFlexibility: false };

/** Where nothing waited and nothing was found to, there is no error. */
const errorOf = (found: number, truth: number): number => (found === truth ? 0 : found / truth - 1);

/** Simulates a contender, and keeps what Cloud Monitoring would have. */
function record({ jobs }: Case, contender: Contender): { samples: Sample[]; workerHours: number } {
  const samples: Sample[] = [];
  const scaler: Contender["scaler"] = (model, telemetry) => {
    const { everyS, act } = contender.scaler(model, telemetry);
    const keepAndAct = (): void => {
      samples.push(...telemetry.monitored(samples.at(-1)?.atMs ?? 0, 0));
      act();
    };
    return { everyS, act: keepAndAct };
  };
  return { samples, workerHours: play({ jobs }, { ...contender, scaler }).workerHours };
}

/** How far a backtest of the recording is from simulating the true jobs, as fractions. `estimated` is `actual` where
 * Monitoring does not count draining workers. */
function errorsOf(known: Case, contender: Contender, priorities: readonly Priority[]) {
  const { samples, workerHours } = record(known, contender);
  const stretches = stretchesOf(samples);
  const { max } = sizesSeen(stretches);
  const policies = priorities.map((priority) => policyFor(max, DAY_MS, { type: "adaptive", priority }));
  const { actual, replayed } = compare(stretches, policies, SETUP);
  const truths = policies.map((policy) =>
    totalsOf(
      stretches.map((stretch) => replay(stretch, known.jobs, policy, SETUP)),
      max,
    ),
  );
  const off = (key: "workerHours" | "waitingHours"): number[] =>
    truths.map((truth, index) => errorOf(replayed[index]?.[key] ?? 0, truth[key]));
  const uncounted = stretchesOf(samples.map((sample) => ({ ...sample, drainingNodes: undefined })));
  return {
    actual: [actual.workerHours / workerHours - 1],
    estimated: [compare(uncounted, [], SETUP).actual.workerHours / workerHours - 1],
    hours: off("workerHours"),
    waiting: off("waitingHours"),
  };
}

const command = new Command("npm run bench:backtest --")
  .description("Measures the backtest's error on metrics that the simulator made from known jobs.")
  .argument("[traces]", "a folder of CSV traces, to run after the built-in workloads")
  .option("--from-day <n>", "start this many days into each workload", wholeNumberFrom(0, 366), 0)
  .option("--hours <n>", "run this many hours of each", wholeNumberFrom(1, 1008), 12)
  .addOption(
    new Option("--priorities <names...>", "the priorities to replay").choices(PRIORITIES).default(["balanced"]),
  )
  .parse();
const { fromDay, hours, priorities } = command.opts<{ fromDay: number; hours: number; priorities: Priority[] }>();
const [traces] = command.args;
const runs = [...builtInCases(SEED), ...(traces ? traceCases(traces) : [])]
  .map((whole) => spanOf({ ...whole, days: hours / 24 }, fromDay))
  .filter(({ jobs }) => jobs.length > 0)
  .flatMap((known) =>
    [atFullSize, underBuiltIn].map((under) => ({ known, contender: under(policyFor(known.maxWorkers, DAY_MS)) })),
  );
if (runs.length === 0) command.error("--from-day: no workload has a job that late", { exitCode: 2 });
const measured = await progress((report) =>
  runs.map(({ known, contender }, index) => {
    report(index / runs.length, known.name);
    return { labels: [known.name, contender.name], ...errorsOf(known, contender, priorities) };
  }),
);

const signed = (error: number): string => `${error < -0.005 ? "-" : "+"}${percent(Math.abs(error))}`;
const summary = (["actual", "estimated", "hours", "waiting"] as const).map((key) => {
  const sizes = measured.flatMap((errors) => errors[key]).map(Math.abs);
  const within = `${sizes.filter((size) => size <= 0.15).length} of ${sizes.length}`;
  return [key, percent(mean(sizes, (size) => size)), percent(Math.max(...sizes)), within];
});
print(
  table(
    [
      "workload",
      "recorded under",
      "actual",
      "estimated",
      ...priorities,
      ...priorities.map((priority) => `waiting, ${priority}`),
    ],
    measured.map(({ labels, actual, estimated, hours, waiting }) => [
      ...labels,
      ...[...actual, ...estimated, ...hours, ...waiting].map(signed),
    ]),
  ),
  "",
  table(["error of", "mean", "worst", "within 15%"], summary),
);
