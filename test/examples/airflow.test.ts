import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it } from "vitest";
import { storeWithRun } from "../support/learnt.ts";
import { onPath, ROOT, run, scratch, startFunction } from "../support/processes.ts";
import { SCOPE } from "../support/world.ts";

// Airflow 3.1.8 does not start with SQLAlchemy 2.1. From conda-forge, install `apache-airflow=3.1` with `sqlalchemy<2.1`.
const airflow = process.env.AIRFLOW_BIN || onPath("airflow");

/** Takes the place of Google's provider, so that nothing looks for credentials. It writes down what `create` is given. */
const STAND_IN = `import json, os, sys, types
from airflow.sdk import BaseOperator

class StandIn(BaseOperator):
    template_fields = ("cluster_name", "cluster_config")

    def __init__(self, *, project_id, region, cluster_name=None, cluster_config=None, labels=None, job=None, **kwargs):
        super().__init__(**kwargs)
        self.cluster_name, self.cluster_config = cluster_name, cluster_config

    def execute(self, context):
        if self.cluster_config:
            with open(os.environ["CREATED"], "w") as file:
                json.dump({"name": self.cluster_name, **self.cluster_config}, file)

provider = types.ModuleType("airflow.providers.google.cloud.operators.dataproc")
provider.DataprocCreateClusterOperator = provider.DataprocSubmitJobOperator = provider.DataprocDeleteClusterOperator = StandIn
sys.modules[provider.__name__] = provider
`;

describe.skipIf(!airflow)("the example DAG (needs Airflow 3, on PATH or as AIRFLOW_BIN)", { timeout: 600_000 }, () => {
  it("creates its cluster at the recommended size, or at its default for an unknown job and on a failure", async () => {
    const home = scratch();
    mkdirSync(join(home, "dags"));
    writeFileSync(join(home, "dags/orders.py"), STAND_IN + readFileSync(join(ROOT, "examples/airflow_dag.py"), "utf8"));
    const env = {
      PATH: `${dirname(airflow)}:${process.env.PATH}`,
      AIRFLOW_HOME: home,
      AIRFLOW__CORE__LOAD_EXAMPLES: "false",
      AIRFLOW__USAGE_DATA_COLLECTION__ENABLED: "false",
      SCARF_ANALYTICS: "false",
      NO_PROXY: "127.0.0.1",
    };
    const serve = async (store) =>
      (await startFunction(join(ROOT, "dist/function"), "recommend", { DATAPROC_AUTOSCALER_STORE: store })).url;
    const [migrated, knowing, empty] = await Promise.all([
      run(airflow, ["db", "migrate"], { env, cwd: home }),
      storeWithRun().then(serve),
      serve("memory://"),
    ]);
    expect(migrated.code, migrated.stderr).toBe(0);

    async function created(url) {
      const CREATED = join(scratch(), "created.json");
      const { code, stdout, stderr } = await run(airflow, ["dags", "test", "orders"], {
        env: { ...env, CREATED, AIRFLOW_VAR_RECOMMEND_URL: url },
        cwd: home,
      });
      expect(code, stdout + stderr).toBe(0);
      const { name, worker_config, secondary_worker_config } = JSON.parse(readFileSync(CREATED, "utf8"));
      expect(name).toMatch(/^orders-\d{8}-\d{4}$/);
      return [
        worker_config.num_instances,
        secondary_worker_config.num_instances,
        /asking failed: \d+/.exec(stdout + stderr)?.[0],
      ];
    }
    const { secondary } = await (await fetch(`${knowing}?${new URLSearchParams({ ...SCOPE, job: "orders" })}`)).json();
    expect(secondary).toBeGreaterThan(0);
    expect(await created(knowing)).toEqual([2, secondary, undefined]);
    expect(await created(empty)).toEqual([2, 0, undefined]);
    expect(await created(`${knowing}?wrong=1`)).toEqual([2, 0, "asking failed: 400"]);
  });
});
