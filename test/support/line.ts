import { onTestFinished } from "vitest";
import { googleCloud } from "../../src/google/cloud.ts";
import { connect } from "../../src/google/connection.ts";
import { serve } from "../../src/simulator/sandbox/server.ts";

const spare = [];

async function open(deadlineMs) {
  const line = { answer: (_request) => "drop" };
  const { endpoint, close } = await serve((request) => line.answer(request));
  return Object.assign(line, { endpoint, close, cloud: googleCloud(connect(endpoint, deadlineMs)) });
}

/**
 * Lends a test a server on loopback, and Google's clients for it. A client takes a tenth of a second to read its
 * protos, so the next test gets the same. One with its own deadline may leave calls hanging, and is not passed on.
 */
export async function lend(answer, deadlineMs) {
  const shared = deadlineMs === undefined;
  const line = (shared && spare.pop()) || (await open(deadlineMs));
  line.answer = answer;
  onTestFinished(async () => {
    line.answer = () => "drop";
    if (shared) spare.push(line);
    else await line.close();
  });
  return line;
}
