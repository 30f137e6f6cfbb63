import { dirname } from "node:path";
import { describe, expect, it } from "vitest";
import { smaller, spanOf, traceCases } from "../../bench/cases.ts";
import { chart } from "../../bench/chart.ts";
import { COMPARISONS } from "../../bench/comparisons.ts";
import { costAt, frontierOf } from "../../bench/frontier.ts";
import { runner, SWEEP } from "../../bench/runner.ts";
import { SUMMARIES } from "../../bench/summaries.ts";
import { asJson, asMarkdown, asText, ratio } from "../../bench/tables.ts";
import { run, scratch, scratchFile } from "../support/processes.ts";
import { TRACE } from "./trace.ts";

const DAY_S = 86_400;
const job = (submitS) => ({ submitS, stages: [{ tasks: 80, taskS: 300, taskMemoryGiB: 3, taskVcores: 1 }] });
const SMALL = { name: "a <small> one", jobs: [job(60), job(1200)], maxWorkers: 12, drainMs: 3_600_000 };
const point = (meanJobS, workerHours) => ({ meanJobS, workerHours });

describe("Tuned", () => {
  const points = [point(200, 50), point(150, 120), point(100, 110), point(100, 100), point(300, 60)];

  it("is chosen from 96 different settings", () => {
    expect(new Set(SWEEP.map((strategy) => JSON.stringify(strategy))).size).toBe(96);
  });

  it("keeps only the settings that no other beats", () => {
    expect(frontierOf(points)).toEqual([point(100, 100), point(200, 50)]);
  });

  it.each([
    [120, { workerHours: 90 }],
    [100, { workerHours: 100 }],
    [200, { workerHours: 50 }],
    [80, { workerHours: 100, beyond: "faster" }],
    [250, { workerHours: 50, beyond: "slower" }],
  ])("at %i s costs %j", (jobS, cost) => {
    expect(costAt(points, jobS)).toEqual(cost);
  });
});

describe("a table", () => {
  const rows = [
    { workload: "a", hours: 1200, cost: ratio(1, 4) },
    { workload: "b|c", hours: 3, cost: ratio(4, 4) },
  ];
  const table = { id: "t", title: "Title", note: "Note.", rows };

  it("ends with the geometric mean and the greatest of its ratios", () => {
    expect(asMarkdown(table).split("\n").slice(4, -1)).toEqual([
      "| workload | hours | cost |",
      "| --- | ---: | ---: |",
      "| a | 1,200 | 0.250 |",
      "| b\\|c | 3 | 1.000 |",
      "| geometric mean |  | 0.500 |",
      "| greatest |  | 1.000 |",
    ]);
    expect(asJson(table)).toMatchObject({ rows: [{ cost: 0.25 }, { cost: 1 }], geometricMean: { cost: 0.5 } });
  });
});

describe("a case", () => {
  it.each([
    ["facebook-2010.csv", "its listed limit", 400],
    ["mine.csv", "four times its mean demand of 10 workers", 40],
  ])("from %s has %s", (file, _, maxWorkers) => {
    expect(traceCases(dirname(scratchFile(file, TRACE)))[0]).toMatchObject({ maxWorkers, style: "spark" });
  });

  it("can be made smaller, in its wide jobs, its narrow ones and its workers alike", () => {
    const narrow = (submitS) => ({ submitS, stages: [{ ...job(0).stages[0], tasks: 1 }] });
    const whole = { ...SMALL, jobs: [job(0), ...Array.from({ length: 800 }, (_, s) => narrow(s))], maxWorkers: 400 };
    const { jobs, maxWorkers } = smaller(whole, 8);
    expect([maxWorkers, jobs[0].stages[0].tasks]).toEqual([50, 10]);
    expect(Math.abs(jobs.length - 100)).toBeLessThan(25);
    expect(smaller(whole, 1)).toEqual(whole);
  });

  it("can be a later week", () => {
    const jobs = [6, 7, 13, 14].map((day) => job(day * DAY_S));
    expect(spanOf({ ...SMALL, jobs, days: 7 }, 7).jobs).toEqual([job(0), job(6 * DAY_S)]);
  });
});

describe("the benchmark", () => {
  it("simulates again only when the jobs or a setting differ", () => {
    const folder = scratch();
    let simulated = 0;
    const runsOf = (subject) => runner(folder, () => simulated++)(subject);
    expect(runsOf(SMALL).common()).toEqual(runsOf(SMALL).common({ monitoringOnly: true }));
    expect(simulated).toBe(1);
    runsOf({ ...SMALL, jobs: [job(60)] }).common();
    runsOf({ ...SMALL, maxWorkers: 13 }).common();
    const runs = runsOf(SMALL);
    runs.common({ drainMs: 0 });
    runs.common({ settings: { drainedFreed: "together" } });
    runs.adaptive();
    runs.adaptive({ monitoringOnly: true });
    runs.adaptive({}, { forecast: false });
    expect(simulated).toBe(8);
  });

  it("makes every comparison, and the chart", () => {
    const runs = runner(scratch())(SMALL);
    for (const [id, { rows, ...about }] of Object.entries({ ...COMPARISONS, ...SUMMARIES })) {
      expect(asText({ id, ...about, rows: rows([{ runs, subject: SMALL }]) })).not.toMatch(/NaN|undefined/);
    }
    const svg = chart([{ name: SMALL.name, runs }]);
    expect(svg).toContain("a &#60;small&#62; one");
    expect(svg).not.toMatch(/NaN|undefined|Infinity/);
  });

  it("takes the square root out under a low maximum too", () => {
    const burst = (submitS) => ({ submitS, stages: [{ ...job(0).stages[0], tasks: 120, taskS: 15 }] });
    const subject = { ...SMALL, jobs: [burst(0), burst(780)] };
    const [asItIs, without] = SUMMARIES.rules.rows([{ runs: runner(scratch())(subject), subject }]);
    expect(without.change).toBe("No square root");
    expect(without.cost.figure).toBeGreaterThan(asItIs.cost.figure);
  });

  const bench = (...args) => run(process.execPath, ["--import", "tsx", "bench/main.ts", ...args]);

  it("prints JSON for a folder of traces, and its progress on stderr", async () => {
    const { code, stdout, stderr } = await bench(dirname(scratchFile("mine.csv", TRACE)), "--json", "--only", "common");
    expect([code, stderr]).toEqual([0, "1/1 common\n"]);
    expect(JSON.parse(stdout).tables).toMatchObject([{ id: "common", rows: [{ workload: "mine, spark" }] }]);
  });

  it("refuses a folder with no trace", async () => {
    expect(await bench(scratch())).toMatchObject({ code: 2, stderr: expect.stringContaining("has no .csv file") });
  });
});
