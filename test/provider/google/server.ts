import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import { buffer } from "node:stream/consumers";
import { Refusal } from "../../../src/simulator/sandbox/rest.ts";
import { Google } from "./google.ts";

/** The provider's name for each endpoint, and its path here. */
const ENDPOINTS = {
  cloud_billing: "cloudbilling/v1",
  cloud_run_v2: "run/v2",
  cloud_scheduler: "cloudscheduler/v1",
  cloudfunctions2: "cloudfunctions/v2",
  compute: "compute/v1",
  dataproc: "dataproc/v1",
  firestore: "firestore/v1",
  iam: "iam/v1",
  iam_beta: "iam/v1",
  logging: "logging/v2",
  monitoring: "monitoring",
  resource_manager: "cloudresourcemanager/v1",
  service_usage: "serviceusage/v1",
  storage: "storage/v1",
};

/** An upload has two parts: the object's fields in JSON, and its bytes. */
export async function bodyOf(incoming: IncomingMessage) {
  const bytes = await buffer(incoming);
  const boundary = /boundary=(.+)/.exec(incoming.headers["content-type"] ?? "")?.[1];
  if (!boundary) return { body: JSON.parse(bytes.toString() || "{}") ?? {} };
  const [, fields, content] = `\r\n${bytes.toString("latin1")}`
    .split(`\r\n--${boundary}`)
    .map((part) => Buffer.from(part.slice(part.indexOf("\r\n\r\n") + 4), "latin1"));
  return { body: JSON.parse(fields.toString()), content };
}

async function read(incoming: IncomingMessage) {
  const { pathname, searchParams } = new URL(incoming.url ?? "/", "http://127.0.0.1");
  // Over http, some of the provider's clients repeat the version.
  const [, api, path, verb] = /^(?:\/upload)?\/(\w+)(?:\/v\d)*\/(.*?)(?::(\w+))?$/.exec(pathname) ?? [];
  const query = Object.fromEntries(searchParams);
  return { method: incoming.method, api, path: decodeURIComponent(path), verb, query, ...(await bodyOf(incoming)) };
}

/** Serves a new stand-in on loopback. It is also the provider's proxy, and refuses to connect it to anything. */
export async function startGoogle() {
  const google = new Google();
  const server = createServer(async (incoming, outgoing) => {
    const { status, body } = await read(incoming)
      .then((request) => ({ status: 200, body: google.answer(request) }))
      // The provider would retry a 500 for minutes.
      .catch((error) => (error instanceof Refusal ? error : new Refusal("INVALID_ARGUMENT", error.stack)).reply);
    if (process.env.LOG_REQUESTS) console.log(status, incoming.method, incoming.url);
    outgoing.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
  });
  server.on("connect", (_, socket) => socket.on("error", () => {}).end("HTTP/1.1 403 Forbidden\r\n\r\n"));
  server.keepAliveTimeout = 0;
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${server.address().port}`;
  const endpoints = Object.entries(ENDPOINTS).map(([name, path]) => [`${name}_custom_endpoint`, `${url}/${path}/`]);
  return { google, url, endpoints: Object.fromEntries(endpoints), close: () => server.close().closeAllConnections() };
}
