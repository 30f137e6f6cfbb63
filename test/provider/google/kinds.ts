import { createHash } from "node:crypto";
import { Refusal } from "../../../src/simulator/sandbox/rest.ts";

const lastOf = (name: string) => name.split("/").at(-1);

function needsAccount(google, account: string) {
  const email = lastOf(account);
  if (!google.all("serviceAccounts").some((known) => known.email === email))
    throw new Refusal("INVALID_ARGUMENT", `The service account ${email} does not exist`);
}

export function archiveKey({ buildConfig }) {
  const { bucket, object } = buildConfig.source.storageSource;
  return `storage/b/${bucket}/o/${object}`;
}

/**
 * How each collection differs from one that keeps what it is sent.
 * - `id` reads a new resource's id from the request. Without it, Google picks one.
 * - `unwrap` is the field of the request that holds the resource.
 * - `check` refuses what Google would.
 * - `adds` gives the fields that Google fills in.
 * - `listedAs` is the field of the answer to a listing. Without it, there is no listing.
 * - `operation` says that a change is answered with an operation.
 */
export const KINDS = {
  serviceAccounts: {
    id: ({ body, project }) => `${body.accountId}@${project}.iam.gserviceaccount.com`,
    unwrap: "serviceAccount",
    adds: ({ uniqueId }, { id, project, serial }) => ({ email: id, projectId: project, uniqueId: uniqueId ?? serial }),
  },
  roles: { id: ({ body }) => body.roleId, unwrap: "role" },
  b: {
    id: ({ body }) => body.name,
    adds: ({ location }, { id }) => ({ id, name: id, location: location.toUpperCase(), projectNumber: "1" }),
  },
  o: {
    id: ({ query, body }) => query.name ?? body.name,
    listedAs: "items",
    check: (google, { bucket }) => google.get(`storage/b/${bucket}`),
    adds: (_, { id, content, serial }) => ({
      name: id,
      generation: serial,
      md5Hash: createHash("md5").update(content).digest("base64"),
    }),
  },
  databases: {
    id: ({ query }) => query.databaseId,
    operation: true,
    check(google, _, { key }) {
      if (google.deleted.has(key))
        throw new Refusal("FAILED_PRECONDITION", "The id of a deleted database is reserved for about 5 minutes");
    },
    adds: ({ uid }, { serial }) => ({ uid: uid ?? serial }),
  },
  fields: {
    id: null,
    operation: true,
    check: (google, _, { key }) => google.get(key.replace(/\/collectionGroups\/.*/, "")),
    adds: ({ ttlConfig }) => ({ ttlConfig: ttlConfig ? { state: "ACTIVE" } : undefined }),
  },
  functions: {
    id: ({ query }) => query.functionId,
    operation: true,
    check(google, resource) {
      if (!google.contents.has(archiveKey(resource)))
        throw new Refusal("INVALID_ARGUMENT", `The build found no archive at ${archiveKey(resource)}`);
      needsAccount(google, resource.buildConfig.serviceAccount);
      needsAccount(google, resource.serviceConfig.serviceAccountEmail);
    },
    adds({ name, serviceConfig }) {
      const [, project, , region, , id] = name.split("/");
      const service = name.replace("/functions/", "/services/");
      const uri = `https://${id}-${project}.${region}.run.invalid`;
      return { state: "ACTIVE", serviceConfig: { ...serviceConfig, service, uri } };
    },
  },
  jobs: {
    id: ({ body }) => lastOf(body.name),
    check: (google, { httpTarget }) => needsAccount(google, httpTarget.oidcToken.serviceAccountEmail),
    adds: ({ state = "ENABLED" }) => ({ state }),
  },
  clusters: {
    id: ({ body }) => body.clusterName,
    operation: true,
    check: (google, { config }) => needsAccount(google, config.gceClusterConfig.serviceAccount),
    adds: ({ clusterUuid }, { serial }) => ({ clusterUuid: clusterUuid ?? serial, status: { state: "RUNNING" } }),
  },
  workflowTemplates: { id: ({ body, query }) => body.id ?? query.id, adds: () => ({ version: 1 }) },
  metrics: { id: ({ body }) => body.name, adds: (_, { id }) => ({ name: id }) },
  notificationChannels: { listedAs: "notificationChannels" },
  alertPolicies: {},
  dashboards: {},
};
