import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, realpathSync } from "node:fs";
import { connect, createServer } from "node:net";
import { delimiter, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

const START_MS = 60_000;

const onPath = (command: string) =>
  (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, command))
    .find((path) => existsSync(path));

function findEmulator() {
  const gcloud = onPath("gcloud");
  if (!gcloud || !onPath("java")) return undefined;
  const path = join(dirname(realpathSync(gcloud)), "../platform/cloud-firestore-emulator/cloud_firestore_emulator");
  return existsSync(path) ? path : undefined;
}

/** Google's Firestore emulator. Undefined without it, or without Java to run it. */
export const emulatorPath = findEmulator();

/** Goes at the end of a suite's name, so that a skipped one shows its cause. */
export const skipCause = emulatorPath ? "" : " (skipped: needs Java and the Cloud SDK's Firestore emulator)";

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const address = server.address();
  await once(server.close(), "close");
  return address instanceof Object ? address.port : 0;
}

async function listens(port: number) {
  const socket = connect(port, "127.0.0.1");
  const connected = await once(socket, "connect").then(
    () => true,
    () => false,
  );
  socket.destroy();
  return connected;
}

/** `host` is the value for FIRESTORE_EMULATOR_HOST. */
export async function startEmulator(env = {}) {
  if (!emulatorPath) throw new Error("the Firestore emulator needs Java and the Cloud SDK");
  const port = await freePort();
  // The launcher is a script that starts Java, so it gets a process group and the whole group is killed.
  const child = spawn(emulatorPath, ["start", "--host=127.0.0.1", `--port=${port}`], {
    detached: true,
    env: { ...process.env, ...env },
    stdio: "ignore",
  });
  await once(child, "spawn");
  const exited = once(child, "exit");
  const kill = () => {
    try {
      if (child.pid) process.kill(-child.pid, "SIGKILL");
    } catch (error) {
      if (!(error instanceof Error && "code" in error && error.code === "ESRCH")) throw error;
    }
  };
  process.once("exit", kill);
  const stop = async () => {
    process.off("exit", kill);
    kill();
    await exited;
  };

  const deadlineMs = Date.now() + START_MS;
  while (!(await listens(port))) {
    if (child.exitCode !== null || Date.now() > deadlineMs) {
      await stop();
      throw new Error(`the Firestore emulator did not start; try running ${emulatorPath} start`);
    }
    await sleep(100);
  }
  return { host: `127.0.0.1:${port}`, stop };
}
