import { cpSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { installedVersion } from "./tools.ts";

/** Shortens a folder's waits, names its providers as they are installed, and points Google's at the stand-in. */
export function adapt(folder: string, major: number, endpoints) {
  const files = readdirSync(folder, { recursive: true }).filter((name) => /^[^.].*\.tf(\.json)?$/.test(name));
  for (const path of files.map((name) => join(folder, name))) {
    const text = readFileSync(path, "utf8")
      .replace(/(create_duration"?\s*[:=]\s*)"\w+"/g, '$1"1ms"')
      // OpenTofu would look for them under its own registry's name.
      .replace(/(source"?\s*[:=]\s*)"(?:hashicorp\/)?(google|time)"/g, '$1"registry.terraform.io/hashicorp/$2"')
      // CDKTF pins the version of its bindings, which conda-forge lacks. A range is left to be tested.
      .replace(/(hashicorp\/google",\s*"version":\s*)"[\d.]+"/, `$1"${installedVersion(major, "google")}"`);
    writeFileSync(path, text);
  }
  const google = { access_token: "dummy", ...endpoints, batching: { send_after: "200ms" } };
  writeFileSync(join(folder, "stand_in_override.tf.json"), JSON.stringify({ provider: { google } }));
}

/** Copies a synthesized stack into a new folder under `parent`. The copy has no backend, so its state is its own file. */
export function copyWithoutBackend(stackFolder: string, parent: string) {
  const copy = mkdtempSync(join(parent, "copy-"));
  cpSync(stackFolder, copy, { recursive: true, filter: (path) => basename(path) !== ".terraform" });
  const json = JSON.parse(readFileSync(join(copy, "cdk.tf.json"), "utf8"));
  const { backend, ...terraform } = json.terraform;
  writeFileSync(join(copy, "cdk.tf.json"), JSON.stringify({ ...json, terraform }));
  return { copy, backend };
}
