// What examples.test.ts cannot run: other programs' commands, and the commands and keys inside sentences.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse as parseHcl } from "@cdktn/hcl2json";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { variablesFile } from "../../infra/module/variables.ts";
import { ALERT_NAMES } from "../../infra/review/alerts.ts";
import { optionsSchema } from "../../infra/review/options.ts";
import { propsSchema } from "../../infra/workflow/props.ts";
import { parseWorkload } from "../../lab/workload.ts";
import { createProgram } from "../../src/cli/program.ts";
import { policySchema } from "../../src/config/policy.ts";
import { STRATEGY_KEYS } from "../../src/config/strategy.ts";
import { onPath } from "../support/processes.ts";
import { policy } from "../support/world.ts";
import { blocks, read, spans, usesOf } from "./pages.ts";

const isFlag = (word) => /^--\w/.test(word);

it("commands in sentences have only flags and choices that exist", () => {
  const uses = createProgram().commands.flatMap((command) =>
    usesOf(command.name()).map((words) => ({ command, words })),
  );
  expect(uses.length).toBeGreaterThan(10);
  const wrong = uses.flatMap(({ command, words }) =>
    words.flatMap((word, index) => {
      const option = command.options.find(({ long, hidden }) => long === word && !hidden);
      const known = word === "--help" || (option && (option.argChoices?.includes(words[index + 1]) ?? true));
      return isFlag(word) && !known ? `${command.name()} ${word}` : [];
    }),
  );
  expect(wrong).toEqual([]);
});

it("each setting in a sentence is valid", () => {
  const inPolicy = (keys) => policySchema.safeParse(policy({ strategy: undefined, ...keys }));
  const check = (data) => {
    const [key] = Object.keys(data);
    if (data.cron) return inPolicy({ schedules: [data] });
    if (STRATEGY_KEYS.includes(key)) return inPolicy({ strategy: data });
    if (key === "whenSpent") return inPolicy({ budget: { workerHours: 1, ...data } });
    if (key === "enabled") return optionsSchema.safeParse({ alerts: { budget: data } });
    if (key === "review") return optionsSchema.safeParse(data.review);
    return propsSchema.shape[key]?.safeParse(data[key]) ?? inPolicy(data);
  };
  // A label and a stored field, which are no settings.
  const settings = spans().filter((text) => /^(\{ )?\w+: /.test(text) && !/^(env|formatVersion):/.test(text));
  expect(settings.length).toBeGreaterThan(10);
  expect(settings.filter((text) => !check(parse(text)).success)).toEqual([]);
});

it("flags of npm scripts are ones that the script reads", () => {
  const { scripts } = JSON.parse(read("package.json"));
  const uses = usesOf("npm").filter(([verb, name]) => verb === "run" && /\.ts$/.test(scripts[name]));
  const unread = uses.flatMap(([, name, ...words]) => {
    const source = read(scripts[name].split(" ").at(-1));
    return words.filter(
      (word) => isFlag(word) && !new RegExp(`(--|")${word.slice(2)}\\b|\\b${word.slice(2)}: `).test(source),
    );
  });
  expect(uses.length).toBeGreaterThan(5);
  expect(unread).toEqual([]);
});

it("the lab takes the file in its README", () => {
  const [, text] = /```json\n([\s\S]*?)```/.exec(read("lab/README.md"));
  expect(parseWorkload(JSON.parse(text)).jobs).toHaveLength(1);
});

// `npm run test:provider` also applies them.
it.each(blocks("hcl"))("Terraform example %$ gives the module only its own variables and alerts", async (text) => {
  const { variable } = await parseHcl("variables.tf", variablesFile());
  const [{ source, ...given }] = (await parseHcl("main.tf", text)).module.autoscaler;
  const required = Object.keys(variable).filter((name) => !("default" in variable[name][0]));
  expect(Object.keys(variable)).toEqual(expect.arrayContaining(Object.keys(given)));
  expect(Object.keys(given)).toEqual(expect.arrayContaining(required));
  expect(ALERT_NAMES).toEqual(expect.arrayContaining(Object.keys(given.alerts ?? {})));
});

// `npm run test:provider` runs the commands.
it("terraform is run only in a folder that the manual has init write", () => {
  const written = blocks("sh").flatMap((text) => text.match(/(?<=dataproc-autoscaler init )\S+/g) ?? []);
  const folders = usesOf("terraform").flatMap(([first]) => /^-chdir=(.*)/.exec(first)?.[1] ?? []);
  expect(folders).not.toEqual([]);
  expect(written).toEqual(expect.arrayContaining(folders));
});

// The SDK's table for shell completion lists every command and flag. `npm run test:provider` runs the commands.
const gcloud = onPath("gcloud");
const table = gcloud && join(dirname(realpathSync(gcloud)), "../data/cli/gcloud_completions.py");
const hasTable = table && existsSync(table);

describe.skipIf(!hasTable)(`gcloud${hasTable ? "" : " (skipped: needs the Cloud SDK)"}`, () => {
  it("has each command and flag that the manual gives", () => {
    const text = readFileSync(table, "utf8");
    const root = JSON.parse(text.slice(text.indexOf("{")));
    const wrong = usesOf("gcloud").filter((words) => {
      // Beta commands are a component of their own.
      if (words[0] === "beta" && !root.commands.beta) return false;
      const path = [root];
      for (const word of words) if (path.at(-1).commands[word]) path.push(path.at(-1).commands[word]);
      const flags = path.flatMap((node) => Object.keys(node.flags));
      const isGroup = Object.keys(path.at(-1).commands).length > 0;
      return isGroup || words.some((word) => isFlag(word) && !flags.includes(word));
    });
    expect(usesOf("gcloud").length).toBeGreaterThan(5);
    expect(wrong.map((words) => words.join(" "))).toEqual([]);
  });
});
