import { job, MINUTE, world } from "../../support/world.ts";

export const SCOPE = { project: "my-project", region: "us-central1" };
const PARENT = `projects/${SCOPE.project}/regions/${SCOPE.region}`;
const NATIVE = {
  id: "etl",
  name: `${PARENT}/autoscalingPolicies/etl`,
  workerConfig: { minInstances: 2, maxInstances: 2, weight: 1 },
  secondaryWorkerConfig: { maxInstances: 37, weight: 1 },
  basicAlgorithm: {
    cooldownPeriod: "240s",
    yarnConfig: { scaleUpFactor: 0.5, scaleDownFactor: 1, gracefulDecommissionTimeout: "3600s" },
  },
};

/** The sandbox, with the calls that only a person makes. Each cluster has work, and begins with a native policy. */
export async function dataprocFor(policies) {
  const w = await world({ policies, startMs: Date.now() - 10 * MINUTE });
  const submitted = [];
  const attached = new Set();
  const done = { name: `${PARENT}/operations/by-hand`, done: true, metadata: {} };

  function create({ clusterName: name, labels, config }) {
    const imageVersion = `${config.softwareConfig.imageVersion}.60-debian12`;
    const cluster = w.add({ ...SCOPE, name, labels, imageVersion, jobs: [job(0, [400, 3600])] });
    const gceClusterConfig = { zoneUri: `${SCOPE.region}-a` };
    attached.add(name);
    cluster.edit = (resource) => {
      const autoscalingConfig = attached.has(name) ? { policyUri: NATIVE.name } : undefined;
      return { ...resource, config: { ...resource.config, autoscalingConfig, gceClusterConfig } };
    };
    return done;
  }

  function answer({ method, path, query, body }) {
    const call = `${method} ${path.replace(`/v1/${PARENT}/`, "")}`;
    if (call === "POST clusters") return create(body);
    if (call === "POST jobs:submit") return submitted[submitted.push(body.job) - 1];
    if (call === "GET autoscalingPolicies/etl") return NATIVE;
    if (call === "GET operations/by-hand") return done;
    if (!call.startsWith("PATCH clusters/") || query.updateMask !== "config.autoscaling_config.policy_uri") return;
    if (!body.config?.autoscalingConfig?.policyUri) attached.delete(path.split("/").at(-1));
    return done;
  }

  w.intercept = (request) => {
    const body = answer(request);
    return body && { status: 200, body };
  };
  return Object.assign(w, { submitted });
}
