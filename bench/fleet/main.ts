import { statSync } from "node:fs";
import { cpus } from "node:os";
import { Argument, Command } from "commander";
import { print, table, warn, whole } from "../../src/cli/output/terminal.ts";
import { MINUTE_MS } from "../../src/config/duration.ts";
import { emulatorPath, startEmulator } from "../../test/support/emulator.ts";
import { chartsCost, monthlyCost, PRICES_DATE, usagePerCluster } from "./cost.ts";
import { configOf, serveFleet } from "./fleet.ts";
import { loadTimes, startTicker } from "./processes.ts";
import { underFullQuota } from "./quota.ts";
import { storm, TRIGGERS } from "./storm.ts";
import type { Timed } from "./ticker.ts";

const PARTS = ["steady", "quota", "storm", "load", "cost"];
const WARM_TICKS = 7;
const LARGEST = 1000;
/** An estimate of how long Dataproc takes to accept a resize. */
const CHANGE_MS = 1000;

const chosen = new Command("bench:fleet")
  .description("Measures ticks of large fleets, the function's load time, and the running cost.")
  .addArgument(new Argument("[parts...]", "all, unless some are named").choices(PARTS))
  .parse().args;

process.env.METADATA_SERVER_DETECTION = "none";
const emulator = emulatorPath ? await startEmulator() : undefined;
if (emulator) process.env.FIRESTORE_EMULATOR_HOST = emulator.host;
else warn("Without Java and the Cloud SDK's Firestore emulator, only the memory store is measured.");
// The emulator has a process group of its own, which is ended on exit but not by Ctrl-C.
process.once("SIGINT", () => process.exit(130));

const STORES = emulator ? ["memory", "firestore"] : ["memory"];
const BEST_STORE = emulator ? "firestore" : "memory";
let databases = 0;
const newStore = (kind: string): string => (kind === "memory" ? "memory://" : `firestore://fleet-${++databases}`);

function show(title: string, rows: readonly Record<string, string | number>[]): void {
  const cells = rows.map((row) => Object.values(row).map((cell) => (typeof cell === "number" ? whole(cell) : cell)));
  print("", title, table(Object.keys(rows[0] ?? {}), cells));
}

const figures = (ticks: readonly Timed[], key: Exclude<keyof Timed, "records">) => ticks.map((tick) => tick[key]);

async function steady(size: number, store: string) {
  const fleet = await serveFleet(size);
  const ticker = startTicker(fleet, newStore(store));
  const ticks: Timed[] = [];
  while (ticks.length <= WARM_TICKS) {
    fleet.sandbox.advance(MINUTE_MS);
    ticks.push(await ticker.tick(configOf()));
  }
  ticker.stop();
  await fleet.close();
  const unsteady = ticks.flatMap(({ records }) => records).find((r) => r.reason !== "stable" || !r.metrics);
  if (unsteady) throw new Error(`the fleet is not steady: ${unsteady.message}`);
  const warm = ticks.slice(1);
  return {
    store,
    clusters: size,
    calls: fleet.served.calls / ticks.length,
    reads: Math.max(...figures(warm, "reads")),
    writes: Math.max(...warm.map(({ writes, entries }) => writes + entries)),
    "Firestore requests": Math.max(...figures(warm, "firestoreRequests")),
    "first ms": ticks[0]?.wallMs ?? Number.NaN,
    "best ms": Math.min(...figures(warm, "wallMs")),
    "worst ms": Math.max(...figures(warm, "wallMs")),
    "best CPU ms": Math.min(...figures(warm, "cpuMs")),
    "peak MiB": Math.max(...figures(ticks, "peakMiB")),
  };
}

async function showSteady(): Promise<void> {
  const rows = [];
  for (const store of STORES) for (const size of [10, 100, LARGEST]) rows.push(await steady(size, store));
  show("A steady tick", rows);
}

async function showQuota(): Promise<void> {
  const rows = [];
  for (const size of [LARGEST, 2500, 5000]) rows.push(await underFullQuota(size, WARM_TICKS));
  show("A tick in which a full quota holds every cluster back, against one in which each one's maximum does", rows);
}

async function showStorm(): Promise<void> {
  const rows = [];
  for (const [triggers, gapsS] of Object.entries(TRIGGERS)) {
    const timed = gapsS === TRIGGERS["on time"];
    const store = timed ? BEST_STORE : "memory";
    const fleet = await serveFleet(LARGEST, { changeMs: timed ? CHANGE_MS : 0 });
    const ticker = startTicker(fleet, newStore(store));
    const { ticks, resized, mostChanges, lastGrowthMinute, lastShrinkMinute } = await storm(fleet, ticker.tick, gapsS);
    ticker.stop();
    await fleet.close();
    rows.push({
      triggers,
      store,
      resized,
      "most changes in 60 s": mostChanges,
      refused: fleet.served.refused,
      "last growth, min": lastGrowthMinute,
      "last shrink, min": lastShrinkMinute,
      "worst ms": Math.max(...figures(ticks, "wallMs")),
      "peak MiB": Math.max(...figures(ticks, "peakMiB")),
    });
  }
  show(`${whole(LARGEST)} clusters need a resize at once. In the first row, each call takes ${CHANGE_MS} ms.`, rows);
}

function showLoad(): void {
  const { own, clients } = loadTimes(15);
  const ratio = (key: "wallMs" | "cpuMs"): string => (own[key] / clients[key]).toFixed(2);
  show(
    `Loading the bundle: ${ratio("wallMs")} times the clients' time, ${ratio("cpuMs")} times their CPU time`,
    Object.entries({ function: own, "three clients": clients }).map(([bundle, { path, wallMs, cpuMs }]) => ({
      bundle,
      KiB: statSync(path).size / 1024,
      "best ms": wallMs,
      "best CPU ms": cpuMs,
    })),
  );
}

async function showCost(): Promise<void> {
  const usage = await usagePerCluster(24);
  show("One cluster's mean tick, over a day of the built-in workloads", [
    Object.fromEntries(Object.entries(usage).map(([key, value]) => [key, value.toFixed(2)])),
  ]);
  const costFor = async (size: number) => monthlyCost(usage, size, (await steady(size, BEST_STORE))["best ms"]);
  const [one, ten, hundred] = [await costFor(1), await costFor(10), await costFor(100)];
  const row = (item: string, dollars: (cost: typeof one) => number) => ({
    item,
    "1 cluster": dollars(one).toFixed(2),
    "10 clusters": dollars(ten).toFixed(2),
    "100 clusters": dollars(hundred).toFixed(2),
    "each added": ((dollars(hundred) - dollars(one)) / 99).toFixed(3),
  });
  show(`Estimated dollars a month, at the prices of ${PRICES_DATE}`, [
    ...[...one.items.keys()].map((item) => row(item, ({ items }) => items.get(item) ?? 0)),
    row("Total at list price", ({ list }) => list),
    row("Total with free tiers", ({ withFreeTiers }) => withFreeTiers),
  ]);
  print(`perClusterCharts adds ${chartsCost().toFixed(2)} for each cluster.`);
}

print(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0]?.model}`);
for (const [part, run] of Object.entries({
  steady: showSteady,
  quota: showQuota,
  storm: showStorm,
  load: showLoad,
  cost: showCost,
})) {
  if (chosen.length === 0 || chosen.includes(part)) await run();
}
await emulator?.stop();
