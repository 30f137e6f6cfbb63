import { Refusal } from "../../../src/simulator/sandbox/rest.ts";
import { KINDS } from "./kinds.ts";

/** A deployer needs these before it can turn on any other. Storage's paths name no project. */
const ALWAYS_ON = ["serviceusage", "cloudresourcemanager", "cloudbilling", "storage"];

const parentOf = (path: string) => path.split("/").slice(0, -1).join("/");
const lastOf = (path: string) => path.split("/").at(-1);
const done = (response = {}) => ({ name: "operations/done", done: true, response });

/**
 * Stands in for the APIs that a deployment calls. It keeps what it is sent, and so cannot show what Google would
 * rewrite, how long it would take, or whether a role is enough. What it refuses is in `KINDS`.
 */
export class Google {
  /** By API and path, such as `firestore/projects/analytics/databases/history`. */
  readonly resources = new Map();
  readonly policies = new Map();
  readonly contents = new Map<string, Buffer>();
  readonly deleted = new Set<string>();
  private readonly enabled = new Set<string>();
  private serial = 0;

  /** Every resource of a collection, such as `functions`. */
  all(collection: string) {
    return [...this.resources].filter(([key]) => lastOf(parentOf(key)) === collection).map(([, resource]) => resource);
  }

  get(key: string) {
    if (!this.resources.has(key)) throw new Refusal("NOT_FOUND", `${key} does not exist`);
    return this.resources.get(key);
  }

  answer(request) {
    const { method, api, verb, body } = request;
    // IAM takes a dash for an account's project.
    const path = request.path.replace(/^projects\/-(\/serviceAccounts\/.+@([^.]+)\.)/, "projects/$2$1");
    const [, project] = /^projects\/([^/]+)/.exec(path) ?? [];
    const key = `${api}/${path}`;
    if (path === "operations/done") return done();
    if (!ALWAYS_ON.includes(api) && !this.enabled.has(`${project}/${api}.googleapis.com`))
      throw new Refusal("PERMISSION_DENIED", `${api}.googleapis.com is not enabled in ${project}`);

    if (api === "serviceusage") return this.services(project, request);
    if (verb?.endsWith("IamPolicy")) return this.policy(key, body.policy);
    if (path === `projects/${project}`) return { projectId: project, projectNumber: "1", lifecycleState: "ACTIVE" };
    if (verb === "pause" || verb === "resume")
      return Object.assign(this.get(key), { state: verb === "pause" ? "PAUSED" : "ENABLED" });
    if (verb) throw new Refusal("INVALID_ARGUMENT", `The stand-in does not serve :${verb}`);
    if (method === "POST") return this.create(key, { ...request, path, project });
    if (method === "DELETE") return this.delete(key);
    if (method !== "GET") return this.update(key, { ...request, path, project });
    const listedAs = KINDS[lastOf(path)]?.listedAs;
    return listedAs ? { [listedAs]: this.childrenOf(key).map((child) => this.get(child)) } : this.get(key);
  }

  private childrenOf(key: string) {
    return [...this.resources.keys()].filter((other) => other.startsWith(`${key}/`));
  }

  private services(project: string, { method, path, body }) {
    if (method === "POST") {
      for (const service of body.serviceIds ?? [lastOf(path)]) this.enabled.add(`${project}/${service}`);
      return done();
    }
    const names = [...this.enabled].filter((service) => parentOf(service) === project).map(lastOf);
    return { services: names.map((name) => ({ name: `projects/1/services/${name}`, state: "ENABLED" })) };
  }

  private policy(key: string, replacement) {
    // A function's Cloud Run service comes and goes with it, and so do the grants on that service.
    const owner = key.replace(/^run\/(.+)\/services\//, "cloudfunctions/$1/functions/");
    if (!owner.startsWith("cloudresourcemanager/")) this.get(owner);
    if (replacement) this.policies.set(owner, replacement);
    return { ...this.policies.get(owner), etag: "AA==" };
  }

  private create(collection: string, request) {
    const kind = KINDS[lastOf(collection)];
    if (!kind) throw new Refusal("INVALID_ARGUMENT", `The stand-in does not serve ${collection}`);
    const serial = String(++this.serial);
    const id = kind.id?.(request) ?? serial;
    const key = `${collection}/${id}`;
    if (this.resources.has(key)) throw new Refusal("ABORTED", `${key} already exists`);
    const sent = kind.unwrap ? request.body[kind.unwrap] : request.body;
    return this.save(kind, key, { ...sent, name: `${request.path}/${id}` }, { ...request, id, serial });
  }

  private update(key: string, request) {
    const kind = KINDS[lastOf(parentOf(key))];
    const sent = request.body[kind.unwrap] ?? request.body;
    // Firestore's fields are never created, only patched.
    const before = kind.id === null ? { name: request.path } : this.get(key);
    // Google clears a field that the mask names and the body lacks.
    const masked = request.query.updateMask?.split(",") ?? [];
    const kept = Object.fromEntries(Object.entries(before).filter(([field]) => !masked.includes(field)));
    return this.save(kind, key, { ...kept, ...sent, name: before.name }, { ...request, id: lastOf(key) });
  }

  private save(kind, key: string, resource, request) {
    kind.check?.(this, resource, { ...request, key });
    this.resources.set(key, { ...resource, ...kind.adds?.(resource, request) });
    if (request.content) this.contents.set(key, request.content);
    return kind.operation ? done(this.get(key)) : this.get(key);
  }

  private delete(key: string) {
    this.get(key);
    for (const gone of [key, ...this.childrenOf(key)])
      for (const map of [this.resources, this.policies, this.contents]) map.delete(gone);
    this.deleted.add(key);
    return KINDS[lastOf(parentOf(key))].operation ? done() : {};
  }
}
