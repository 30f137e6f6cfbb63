import { readFileSync } from "node:fs";
import { join } from "node:path";
import { App } from "cdktf";
import { QUIET } from "../../infra/config-file.ts";
import { AutoscalerStack } from "../../infra/stack.ts";
import { scratch } from "./processes.ts";
import { SCOPE } from "./world.ts";

export function readStack(folder) {
  const json = JSON.parse(readFileSync(join(folder, "cdk.tf.json"), "utf8"), (key, value) =>
    key === "//" ? undefined : value,
  );
  return {
    json,
    folder,
    /** The resources of one type, without `google_`. */
    all: (type) => Object.values(json.resource[`google_${type}`] ?? {}),
  };
}

/** CDKTF keeps a stack trace for each token, and Vitest maps each to its source. That is most of a synthesis's time. */
function withoutTraces(work) {
  const { captureStackTrace } = Error;
  Error.captureStackTrace = () => {};
  try {
    work();
  } finally {
    Error.captureStackTrace = captureStackTrace;
  }
}

/** Synthesizes an `AutoscalerStack`. `extend` adds constructs to it. */
export function synth(props = {}, extend = (_stack) => {}) {
  const app = new App({ outdir: scratch(), context: { [QUIET]: true } });
  withoutTraces(() => {
    extend(new AutoscalerStack(app, "test", { ...SCOPE, ...props }));
    app.synth();
  });
  return readStack(join(app.outdir, "stacks", "test"));
}

export const bodyOf = (job) => JSON.parse(Buffer.from(job.http_target.body, "base64").toString());
