import { monthOf } from "../../src/statement/question.ts";
import { readMonth } from "../../src/statement/read.ts";
import { statementOf } from "../../src/statement/statement.ts";
import { directWorld, policy, SCOPE, sized } from "../support/world.ts";

/** Keeps a cluster at the 20 workers that `play` creates it with. */
export const STEADY = policy({ secondary: { min: 18, max: 18 } });

/** An n2-standard-4 at $0.1942, Dataproc's $0.04, and a standard disk at $0.04 for a GB in 730 hours. */
export const WORKER = 0.2342 + 40 / 730;
/** The sandbox names no disk for the master, so it has the default 500 GB. */
export const MASTER = 0.2342 + 20 / 730;

export async function estate({ start = "2026-03-10T02:00Z", policies = [STEADY], ...rest } = {}) {
  const w = await directWorld({ policies, startMs: Date.parse(start), ...rest });
  return Object.assign(w, {
    create: (name, spec = {}) => w.add({ name, creationS: 0, model: sized(18), ...spec }),
    /** A cluster that lives for these minutes, from half a minute before one tick to half a minute before another. */
    async play(name, minutes, spec = {}) {
      const cluster = w.create(name, spec);
      w.wait(0.5);
      await w.tick();
      await w.run(minutes - 1);
      w.wait(0.5);
      w.sandbox.deleteCluster(cluster);
      w.wait(0.5);
      await w.tick();
    },
    async statement({ month = start.slice(0, 7), by = "job", price = undefined } = {}) {
      const question = { month: monthOf(Date.parse(month)), by, price, nowMs: w.sandbox.nowMs };
      return statementOf((await readMonth(w.store, SCOPE, question.month)).lives, question);
    },
  });
}
