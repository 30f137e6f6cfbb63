import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { onTestFinished, vi } from "vitest";

export const ROOT = resolve(import.meta.dirname, "../..");

export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "dataproc-autoscaler-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function scratchFile(name, content) {
  const path = join(scratch(), name);
  writeFileSync(path, typeof content === "string" || content instanceof Uint8Array ? content : JSON.stringify(content));
  return path;
}

export const editFile = (path, from, to) => writeFileSync(path, readFileSync(path, "utf8").replace(from, to));

export const onPath = (name) =>
  (process.env.PATH ?? "")
    .split(delimiter)
    .map((folder) => join(folder, name))
    .find((path) => existsSync(path));

/** Runs a program without blocking, so that a sandbox in this process can answer it. */
export function run(file, args, { env = {}, cwd = ROOT } = {}) {
  return new Promise((done) => {
    execFile(file, args, { cwd, env: { ...process.env, ...env }, maxBuffer: 2 ** 28 }, (error, stdout, stderr) =>
      done({ code: error ? error.code : 0, stdout, stderr }),
    );
  });
}

/** Runs the built command in a process of its own, as a user does. Each start costs about a second. */
export const cliProcess = (args, options = {}) =>
  run(process.execPath, [join(ROOT, "dist/src/cli/main.js"), ...args], options);

function setEnv(values) {
  for (const [name, value] of Object.entries(values)) {
    if (value === undefined) delete process.env[name];
    else process.env[name] = value;
  }
}

async function runHere(args, { env = {}, cwd = ROOT }) {
  const { runCommand } = await import(join(ROOT, "dist/src/cli/run.js"));
  const before = { cwd: process.cwd(), env: Object.fromEntries(Object.keys(env).map((n) => [n, process.env[n]])) };
  process.chdir(cwd);
  setEnv(env);
  const spies = [process.stdout, process.stderr].map((stream) => vi.spyOn(stream, "write").mockReturnValue(true));
  try {
    await runCommand(args.map(String));
    const [stdout, stderr] = spies.map((spy) => spy.mock.calls.map(([text]) => text).join(""));
    return { code: process.exitCode ?? 0, stdout, stderr };
  } finally {
    for (const spy of spies) spy.mockRestore();
    process.exitCode = undefined;
    setEnv(before.env);
    process.chdir(before.cwd);
  }
}

let lastCommand = Promise.resolve();

/** Runs the built command in this process. Commands take turns, since they share its folder, variables and streams. */
export function cli(args, options = {}) {
  const result = lastCommand.then(() => runHere(args, options));
  lastCommand = result.catch(() => {});
  return result;
}

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((done) => server.close(done));
  return port;
}

/** Starts a function with the Functions Framework's own command. */
export async function startFunction(source, target, env, node = process.execPath) {
  const port = await freePort();
  const args = [
    `--require=${join(ROOT, "test/support/loopback-only.cjs")}`,
    join(ROOT, "node_modules/.bin/functions-framework"),
    `--source=${source}`,
    `--target=${target}`,
    `--port=${port}`,
  ];
  const child = spawn(node, args, { env: { ...process.env, NODE_ENV: "test", ...env } });
  onTestFinished(() => void child.kill());
  let output = "";
  await new Promise((ready, failed) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (data) => {
        output += data;
        if (output.includes("URL:")) ready(undefined);
      });
    }
    child.on("exit", () => failed(new Error(output)));
  });
  return {
    url: `http://127.0.0.1:${port}/`,
    post: (body, headers = {}) =>
      fetch(`http://127.0.0.1:${port}/`, {
        method: "POST",
        body,
        headers: { "content-type": "application/octet-stream", ...headers },
      }),
    logs: () =>
      output
        .split("\n")
        .filter((line) => line.startsWith("{"))
        .map((line) => JSON.parse(line)),
  };
}
