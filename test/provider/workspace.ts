import { appendFileSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { afterAll } from "vitest";
import { copyWithoutBackend } from "./adapt.ts";
import { startGoogle } from "./google/server.ts";
import { terraform } from "./terraform.ts";

/** A user's working folder, and a Google Cloud with nothing in it. Both last until `atEnd`: by default, the file's end. */
export async function workspace(atEnd: (tidy: () => void) => void = afterAll) {
  const folder = mkdtempSync(join(tmpdir(), "dataproc-autoscaler-provider-"));
  const server = await startGoogle();
  process.chdir(folder);
  atEnd(() => {
    server.close();
    rmSync(folder, { recursive: true, force: true });
  });

  /** Terraform in a copy of a synthesized stack. The copy has no backend, but a link to the file that it named. */
  async function open(stackFolder: string) {
    const { copy, backend } = copyWithoutBackend(stackFolder, folder);
    const state = resolve(stackFolder, backend.local.path);
    appendFileSync(state, "");
    symlinkSync(state, join(copy, "terraform.tfstate"));
    const tf = terraform(copy, server);
    await tf.init();
    return tf;
  }

  return { folder, server, google: server.google, open };
}
