import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { fileStore } from "../../../src/store/file.ts";
import { ROOT, scratch } from "../../support/processes.ts";
import { policy, SCOPE, world } from "../../support/world.ts";
import { SCENES } from "./scenes.ts";

/**
 * A folder for each release, named by its commit and never edited. In it each scene has the file store that the
 * release wrote, and the calls that bring a sandbox to the same moment without running any tick.
 */
export const RELEASES = join(ROOT, "test/fixtures/releases");
const LONGEST_MINUTES = 400;

async function stage(name, folder) {
  const { settings, quota, cluster: spec, meddle } = SCENES[name];
  const w = await world({ store: fileStore(folder), quota, policies: [policy(settings)], direct: name !== "workflow" });
  const cluster = w.add(spec);
  return { w, cluster, meddle: (minute) => meddle?.(w, minute, cluster) };
}

/** Plays a scene with the checked-out code. Resolves to whether it got there. */
export async function record(commit, name) {
  const folder = join(RELEASES, commit, name);
  mkdirSync(join(RELEASES, commit), { recursive: true });
  // Fails if the scene has been recorded already.
  mkdirSync(folder);
  const { w, meddle } = await stage(name, folder);
  const calls = [];
  for (let minute = 0; minute < LONGEST_MINUTES; minute++, w.wait(1)) {
    const seen = w.requests.length;
    meddle(minute);
    await SCENES[name].operate?.(w, minute);
    await w.tick();
    const changes = w.requests.slice(seen).filter((request) => request.method !== "GET" && !w.intercept(request));
    calls.push(...changes.map(({ method, path, query, body }) => ({ minute, method, path, query, body })));
    const { text } = (await w.store.list(SCOPE)).find(({ id }) => id.startsWith("cluster-"));
    if (!SCENES[name].until(JSON.parse(text), minute)) continue;
    writeFileSync(join(folder, "calls.json"), `${JSON.stringify({ lastMinute: minute, calls })}\n`);
    return true;
  }
  return false;
}

/** A copy of the recorded store, and the sandbox as the release's last tick left it. */
export async function resume(commit, name) {
  const folder = scratch();
  cpSync(join(RELEASES, commit, name), folder, { recursive: true });
  const { lastMinute, calls } = JSON.parse(readFileSync(join(folder, "calls.json"), "utf8"));
  const { w, cluster, meddle } = await stage(name, folder);
  for (let minute = 0; minute <= lastMinute; minute++) {
    if (minute > 0) w.wait(1);
    meddle(minute);
    for (const call of calls) if (call.minute === minute) w.sandbox.handle(call);
  }
  return { w, model: cluster.model, url: pathToFileURL(folder).href };
}
