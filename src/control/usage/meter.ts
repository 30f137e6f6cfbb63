import { isDeepStrictEqual } from "node:util";
import { z } from "zod";
import { DAY_MS, HALF_TICK_MS, HOUR_MS, MINUTE_MS } from "../../config/duration.ts";
import { sum } from "../../engine/numbers.ts";
import type { Machines } from "../../machines/machines.ts";
import { type Amounts, amountsSchema, type Line, lineSchema, time } from "./line.ts";

// A cluster's meter is part of its document, so the compare-and-set that saves a tick also counts its minute, once.

/** Ticks further apart than this leave a gap, in which nothing is counted. */
export const GAP_MS = 5 * MINUTE_MS;
/** A clock that is behind the count by less than this will catch up. One that is further behind has been set. */
const CATCHES_UP_MS = HOUR_MS;

export const meterSchema = z.object({
  line: lineSchema,
  /** What is billed from the line's end on. */
  vms: amountsSchema,
  /** When its deletion was known to have begun. */
  goneByMs: time.optional(),
});
export type Meter = Readonly<z.infer<typeof meterSchema>>;

type Terms = Pick<Line, "job" | "policy" | "mode" | "native" | "labels">;

/** What a tick saw of a cluster. */
export interface Reading extends Terms, Pick<Line, "cluster" | "clusterUuid" | "machines"> {
  readonly atMs: number;
  readonly vms: Amounts;
  readonly createdAtMs?: number;
  readonly statusSinceMs?: number;
  readonly deleting: boolean;
  /** Whether ticks have seen it before, even if its meter is lost. */
  readonly known: boolean;
}

export interface Counted {
  readonly meter: Meter;
  /** The lines that have ended, which the same write has to keep. */
  readonly closed: readonly Line[];
}

const NOTHING: Amounts = { up: 0, primary: 0, secondary: 0, standard: 0, stopped: 0, stoppedWorkers: 0 };

const midnightBefore = (atMs: number): number => Math.floor(atMs / DAY_MS) * DAY_MS;

function emptyLine(
  about: Terms & Pick<Line, "cluster" | "clusterUuid" | "machines">,
  createdAtMs: number,
  atMs: number,
) {
  const { cluster, clusterUuid, job, policy, mode, native, labels, machines } = about;
  const span = { fromMs: atMs, untilMs: atMs, usedMs: NOTHING };
  return { cluster, clusterUuid, createdAtMs, job, policy, mode, native, labels, machines, ...span };
}

const sameTerms = (a: Terms, b: Terms): boolean =>
  a.job === b.job &&
  a.policy === b.policy &&
  a.mode === b.mode &&
  a.native === b.native &&
  isDeepStrictEqual(a.labels, b.labels);

type Shares = Machines["primary"];

/** A flexible group's machine types, each weighted by the time that it was used. */
function blended(before: Shares, beforeMs: number, now: Shares, moreMs: number): Shares {
  const types = Object.keys({ ...before, ...now });
  if (beforeMs === 0 || (moreMs > 0 && types.length < 2)) return now;
  if (moreMs === 0) return before;
  const share = (group: Shares, type: string): number => (group[type] ?? 0) / (sum(Object.values(group), Number) || 1);
  const weight = (type: string): number => share(before, type) * beforeMs + share(now, type) * moreMs;
  return Object.fromEntries(types.map((type) => [type, Math.ceil(weight(type))]));
}

function machinesAfter({ machines: before, usedMs }: Line, now: Machines | undefined, more: Amounts) {
  if (!before || !now) return now ?? before;
  const [primary = {}, secondary = {}] = (["primary", "secondary"] as const).map((group) =>
    blended(before[group], usedMs[group], now[group], more[group]),
  );
  // A cluster that has no secondaries may not say what kind they were.
  const silent = now.spot === undefined && before.spot !== undefined;
  return silent ? { ...before, primary } : { ...now, primary, secondary };
}

function added(used: Amounts, vms: Amounts, ms: number): Amounts {
  const of = (key: keyof Amounts): number => used[key] + Math.round(vms[key] * ms);
  const [up, primary, secondary, standard] = [of("up"), of("primary"), of("secondary"), of("standard")];
  return { up, primary, secondary, standard, stopped: of("stopped"), stoppedWorkers: of("stoppedWorkers") };
}

/** Counts the meter's VMs until then. Midnight UTC ends a line. */
function advanced({ meter, closed }: Counted, toMs: number, seen?: Machines): Counted {
  const { line, vms } = meter;
  if (toMs <= line.untilMs) return { meter, closed };
  const untilMs = Math.min(toMs, midnightBefore(line.fromMs) + DAY_MS);
  const ms = untilMs - line.untilMs;
  const machines = machinesAfter(line, seen, added(NOTHING, vms, ms));
  const longer = { ...line, machines, untilMs, usedMs: added(line.usedMs, vms, ms) };
  if (untilMs === toMs) return { meter: { ...meter, line: longer }, closed };
  const next = emptyLine(longer, line.createdAtMs, untilMs);
  return advanced({ meter: { ...meter, line: next }, closed: [...closed, longer] }, toMs, seen);
}

/** A new cluster counts from its creation. What an older one used before is unknown. */
function begun(reading: Reading): Counted {
  const { atMs, vms, known, createdAtMs, statusSinceMs } = reading;
  const lately = (ms?: number): number | undefined =>
    ms !== undefined && atMs - ms <= GAP_MS ? Math.min(ms, atMs) : undefined;
  const guessMs = lately(statusSinceMs) ?? Math.max(midnightBefore(atMs), atMs - HALF_TICK_MS);
  const bornMs = Math.max(0, Math.min(atMs, createdAtMs ?? (known ? atMs : guessMs)));
  const fromMs = lately(bornMs) ?? atMs;
  const lostFromMs = createdAtMs === undefined && known ? midnightBefore(atMs) : bornMs;
  const line = { ...emptyLine(reading, bornMs, fromMs), unseenFromMs: lostFromMs < fromMs ? lostFromMs : undefined };
  return advanced({ meter: { line, vms }, closed: [] }, atMs);
}

/** Begins a line after a gap. One that counted nothing is not kept, so rare ticks write only a line a day. */
function afterGap({ line }: Meter, reading: Reading): Counted {
  const { atMs, vms } = reading;
  const dropped = line.fromMs === line.untilMs && midnightBefore(line.fromMs) >= midnightBefore(atMs);
  const unseenFromMs = (dropped ? line.unseenFromMs : undefined) ?? line.untilMs;
  return {
    meter: { line: { ...emptyLine(reading, line.createdAtMs, atMs), unseenFromMs }, vms },
    closed: dropped ? [] : [{ ...line, unseenUntilMs: atMs }],
  };
}

function deleting(counted: Counted, { atMs, statusSinceMs = 0 }: Reading): Counted {
  const { untilMs } = counted.meter.line;
  const goneByMs = statusSinceMs >= untilMs ? Math.min(atMs, statusSinceMs) : atMs;
  const exact = goneByMs === statusSinceMs && goneByMs - untilMs <= GAP_MS;
  const { meter, closed } = exact ? advanced(counted, goneByMs) : counted;
  return { meter: { ...meter, goneByMs }, closed };
}

/** Brings a meter up to a tick's reading. */
export function count(stored: Meter | undefined, reading: Reading): Counted {
  const { atMs, vms, machines, statusSinceMs = 0 } = reading;
  if (reading.deleting) {
    const counted = stored ? { meter: stored, closed: [] } : begun(reading);
    return stored?.goneByMs !== undefined || stored?.line.end ? counted : deleting(counted, reading);
  }
  if (!stored) return begun(reading);
  const meter = { line: { ...stored.line, end: undefined }, vms: stored.vms };
  const { untilMs } = meter.line;
  if (atMs - untilMs > GAP_MS || untilMs - atMs > CATCHES_UP_MS) return afterGap(meter, reading);
  if (atMs <= untilMs) return { meter, closed: [] };

  const turnMs = statusSinceMs >= untilMs ? Math.min(statusSinceMs, atMs) : Math.round((untilMs + atMs) / 2);
  const before = advanced({ meter, closed: [] }, turnMs, machines);
  const after = advanced({ ...before, meter: { ...before.meter, vms } }, atMs, machines);
  const { line } = after.meter;
  if (sameTerms(line, reading)) return { ...after, meter: { line, vms } };
  return { meter: { line: emptyLine(reading, line.createdAtMs, atMs), vms }, closed: [...after.closed, line] };
}

/** The lines that a meter still holds. `missedAtMs` is when a listing first lacked its cluster. */
export function linesIn(meter: Meter, missedAtMs?: number): Line[] {
  const { line, goneByMs = missedAtMs } = meter;
  if (goneByMs === undefined || line.end) return [line];
  const unseenMs = goneByMs - line.untilMs;
  const gap = unseenMs > GAP_MS;
  const last = advanced({ meter, closed: [] }, line.untilMs + (gap ? HALF_TICK_MS : Math.round(unseenMs / 2)));
  return [...last.closed, { ...last.meter.line, end: "deleted", unseenUntilMs: gap ? goneByMs : undefined }];
}

/** The count stops with the last policy that selected the cluster. Returns the same meter if it had. */
export const unselected = (meter: Meter): Meter =>
  meter.line.end || meter.goneByMs !== undefined ? meter : { ...meter, line: { ...meter.line, end: "unselected" } };
