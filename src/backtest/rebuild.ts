import { sum } from "../engine/numbers.ts";
import { GIB_PER_SLOT, type Job, SLOTS_PER_WORKER, type Stage } from "../simulator/job.ts";
import { REFERENCE } from "../simulator/model.ts";
import { EXECUTOR_SLOTS } from "../simulator/yarn/application.ts";
import { meanGap } from "../simulator/yarn/run.ts";
import type { Minute } from "./recording.ts";

const MINUTE_S = 60;
/** A smaller rise in demand, in slots, is floating-point noise. */
const NOISE = 1e-6;
/** Tasks are taken to use at least this part of what is allocated, however fast executors come and go. */
const LEAST_WORK = 0.5;
/** An application that wakes after this long on one executor was resting. */
const REST_MINUTES = 4;

/** A rebuilt job, and the minutes in which the recording shows it: from `from`, and before `to`. */
export interface RebuiltJob extends Job {
  readonly from: number;
  readonly to: number;
}

/** An application while it is being followed. Amounts are in slots. */
interface App {
  readonly from: number;
  readonly stages: Stage[];
  /** What it holds and asks for now, and what it holds. */
  demand: number;
  held: number;
  /** Of its current stage: the demand at the start, and the slot-seconds allocated since. */
  tasks: number;
  heldS: number;
  /** The most that the stage has held. */
  widest: number;
  /** The part of `heldS` in which executors were starting, or waiting to be released. */
  overheadS: number;
  /** The minutes for which it has been down to one executor. */
  quiet: number;
}

function addStage(app: App, slots: number, workS: number): void {
  const tasks = Math.max(1, Math.round(slots));
  if (workS > NOISE) app.stages.push({ tasks, taskS: workS / tasks, taskMemoryGiB: GIB_PER_SLOT, taskVcores: 1 });
}

/**
 * The replay's executors start late and idle by themselves, so that time is no part of the tasks. Nor is the time for
 * which an executor's last task runs on beside an empty slot.
 */
function endStage(app: App): void {
  const tasks = Math.max(1, app.tasks);
  const usedS = app.heldS - app.overheadS;
  const emptySlots = (meanGap(usedS / tasks) * Math.min(app.widest, tasks)) / EXECUTOR_SLOTS;
  addStage(app, tasks, Math.max((usedS * tasks) / (tasks + emptySlots), LEAST_WORK * app.heldS));
  Object.assign(app, { tasks: app.demand, heldS: 0, widest: 0, overheadS: 0, quiet: 0 });
}

/** A notebook rests on one executor between queries. That becomes a stage of its own, or the query would look long. */
function nextStage(app: App, rise: number): void {
  const restS = app.quiet >= REST_MINUTES ? Math.min(app.heldS, app.quiet * MINUTE_S * app.held) : 0;
  app.heldS -= restS;
  app.demand += rise;
  endStage(app);
  addStage(app, app.held, restS);
}

function hold(app: App, held: number): void {
  const { executorStartS, executorIdleS } = REFERENCE;
  app.heldS += held * MINUTE_S;
  app.overheadS += held > app.held ? (held - app.held) * executorStartS : (app.held - held) * executorIdleS;
  app.held = held;
  app.widest = Math.max(app.widest, held);
  app.quiet = app.demand <= EXECUTOR_SLOTS + NOISE ? app.quiet + 1 : 0;
}

const demandOf = (apps: readonly App[]): number => sum(apps, ({ demand }) => demand);

const least = (apps: readonly App[], by: (app: App) => number): App => apps.reduce((a, b) => (by(b) <= by(a) ? b : a));

/** Takes a fall in demand from the youngest applications first, because most are short. Each keeps `floor`. */
function shrink(apps: readonly App[], fall: number, floor: number): void {
  let left = fall;
  for (const app of apps.toReversed()) {
    const taken = Math.max(0, Math.min(left, app.demand - floor));
    app.demand -= taken;
    left -= taken;
  }
}

/**
 * Finds Spark jobs that would leave these gauges. A rise in demand, allocated plus pending, starts a stage with that many
 * tasks: in a new job if there are more applications, and otherwise in the smallest one. What is allocated until the
 * job's next stage is the work of those tasks and their executors, so a backlog counts once however long it waited.
 */
export function rebuild(minutes: readonly Minute[]): RebuiltJob[] {
  const jobs: RebuiltJob[] = [];
  const apps: App[] = [];
  const end = (app: App, to: number): void => {
    apps.splice(apps.indexOf(app), 1);
    endStage(app);
    const { from, stages } = app;
    // It arrived at some time in the minute before it was first seen.
    if (stages.length > 0)
      jobs.push({ submitS: Math.max(0, from - 0.5) * MINUTE_S, stages, framework: "spark", from, to });
  };
  for (const [now, { allocated, pending, apps: seen }] of minutes.entries()) {
    const demand = (allocated + pending) * SLOTS_PER_WORKER;
    const count = demand > 0 ? Math.max(1, Math.min(seen, Math.floor(demand))) : 0;
    while (apps.length > count) {
      const fallEach = (demandOf(apps) - demand) / (apps.length - count);
      const likeliest = least(apps, (app) => Math.abs(app.demand - fallEach));
      end(likeliest, now);
    }
    const arrivals = count - apps.length;
    const before = demandOf(apps);
    // Each new application brings a slot, unless the whole demand is less.
    const rise = Math.max(demand - before, Math.min(arrivals, demand));
    shrink(apps, before + rise - demand, Math.min(EXECUTOR_SLOTS, demand / Math.max(1, count)));
    if (arrivals === 0 && rise > NOISE)
      nextStage(
        least(apps, (app) => app.demand),
        rise,
      );
    while (apps.length < count) {
      const tasks = rise / arrivals;
      apps.push({ from: now, stages: [], demand: tasks, held: 0, tasks, heldS: 0, widest: 0, overheadS: 0, quiet: 0 });
    }
    for (const app of apps) hold(app, (app.demand * allocated) / (allocated + pending));
  }
  for (const app of [...apps]) end(app, minutes.length);
  return jobs.sort((a, b) => a.submitS - b.submitS);
}
