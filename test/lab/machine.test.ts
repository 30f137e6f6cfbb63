import { once } from "node:events";
import { createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { isLoopback, listenersOf, listeningIn } from "../../lab/cluster/listeners.ts";
import { killTree, launch, processesNaming } from "../../lab/cluster/processes.ts";
import { DATAPROC, settingsOf } from "../../lab/cluster/properties.ts";
import { run, scratch, scratchFile } from "../support/processes.ts";

describe.runIf(process.platform === "linux")("on Linux", () => {
  it("finds a process's listener", async () => {
    const server = createServer().listen(0, "127.0.0.9");
    onTestFinished(() => void server.close());
    await once(server, "listening");
    expect(listenersOf([process.pid])).toContain(`127.0.0.9:${server.address().port}`);
  });

  it("ends a grandchild that has a session of its own, as a container has", async () => {
    const folder = scratch();
    const script = `require("node:child_process").spawn(
      process.execPath, ["-e", "setTimeout(() => {}, 60000)", process.argv[1]], { detached: true })`;
    const child = launch(process.execPath, ["-e", script, folder], join(folder, "log"));
    await expect.poll(() => processesNaming(folder), { timeout: 30_000 }).toHaveLength(2);
    killTree(child);
    await expect.poll(() => processesNaming(folder), { timeout: 30_000 }).toEqual([]);
  });
});

it.each([
  ["tcp", "00000000:1F98", "0A", false],
  ["tcp", "0500000A:1F98", "0A", false],
  ["tcp", "0201647F:1F98", "0A", true],
  ["udp", "00000000:1F98", "07", false],
  ["tcp6", "00000000000000000000000000000000:1F98", "0A", false],
  ["tcp6", "0000000000000000FFFF00000100007F:1F98", "0A", true],
])("a %s listener on %s in state %s is on loopback: %s", (protocol, local, state, expected) => {
  const row = `   0: ${local} 00000000:0000 ${state} 00000000:00000000 00:00000000 00000000  0  0 237 1`;
  expect(listeningIn(protocol, row).map(({ address }) => isLoopback(address))).toEqual([expected]);
});

it("divides the times of YARN and Spark by the clock's speed", () => {
  expect(settingsOf("yarn", DATAPROC, 15)["yarn.nm.liveness-monitor.expiry-interval-ms"]).toBe("40000");
  expect(settingsOf("spark", DATAPROC, 5)["spark.scheduler.maxRegisteredResourcesWaitingTime"]).toBe("6000ms");
  const idle = "spark.dynamicAllocation.executorIdleTimeout";
  const idleAt = (value, speed) => settingsOf("spark", { [`spark:${idle}`]: value }, speed)[idle];
  expect([idleAt("60s", 15), idleAt("30min", 10), idleAt("5s", 15)]).toEqual(["4000ms", "180000ms", "1000ms"]);
});

describe("the command refuses, before it needs Java,", () => {
  const lab = (...args) => run(process.execPath, ["--import", "tsx", "lab/main.ts", ...args]);

  it("an unknown scenario", async () => {
    expect(await lab("notebok")).toMatchObject({ code: 2, stderr: expect.stringContaining('"notebook"') });
  });

  it("a workload with an invalid policy", async () => {
    const jobs = [{ submitS: 0, stages: [{ tasks: 4, taskS: 30 }] }];
    const file = scratchFile("run.json", { jobs, policy: { secondary: { max: 2 } } });
    expect(await lab("--run", file)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("policy.gracefulDecommissionTimeout"),
    });
  });
});
