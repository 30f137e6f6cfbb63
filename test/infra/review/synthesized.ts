import { TerraformStack, Testing } from "cdktf";
import { Review } from "../../../infra/review/review.ts";
import { SCOPE } from "../../support/world.ts";

export function review(options = {}, regions = [SCOPE.region], policies = []) {
  const stack = new TerraformStack(Testing.app(), "test");
  const construct = new Review(stack, "review", { project: SCOPE.project, name: "my-scaler", dependsOn: [], options });
  for (const region of regions) construct.watchRegion(region);
  for (const one of policies) construct.watchPolicy(one);
  const { resource, output } = JSON.parse(Testing.synth(stack));
  const all = (type) => Object.values(resource[`google_${type}`] ?? {});
  const alerts = all("monitoring_alert_policy");
  return {
    all,
    alerts,
    text: JSON.stringify(resource),
    outputs: Object.values(output).map(({ value }) => value),
    board: JSON.parse(all("monitoring_dashboard")[0].dashboard_json),
    metric: (name) => all("logging_metric").find((metric) => metric.name === name),
    condition: (title) => alerts.find((alert) => alert.display_name === `my-scaler: ${title}`).conditions[0],
  };
}

export const found = (text, pattern) => [...new Set([...text.matchAll(pattern)].map(([, name]) => name))];
