import { once } from "node:events";
import { createServer } from "node:http";
import { onTestFinished } from "vitest";
import { bodyOf } from "./server.ts";

/** As much of a bucket as Terraform's backend uses: it lists, uploads, downloads and deletes. */
export async function startStateBucket(bucket: string) {
  const objects = new Map<string, Buffer>();
  const server = createServer(async (incoming, outgoing) => {
    const { pathname, searchParams } = new URL(incoming.url, "http://127.0.0.1");
    const { body, content } = await bodyOf(incoming);
    const path = decodeURIComponent(pathname);
    const isDownload = path.startsWith(`/${bucket}/`);
    const name = isDownload ? path.slice(bucket.length + 2) : (body.name ?? /\/o\/(.*)/.exec(path)?.[1]);
    const about = (name) => ({ bucket, name, generation: "1" });
    const json = (status, value) => outgoing.writeHead(status).end(JSON.stringify(value));

    if (name === undefined) {
      const names = [...objects.keys()].filter((key) => key.startsWith(searchParams.get("prefix") ?? ""));
      return json(200, { items: names.map(about) });
    }
    if (content) objects.set(name, content);
    if (!objects.has(name)) return json(404, { error: { code: 404, message: `${name} does not exist` } });
    if (isDownload) return outgoing.end(objects.get(name));
    if (incoming.method === "DELETE") objects.delete(name);
    return json(200, about(name));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  return { objects, endpoint: `http://127.0.0.1:${server.address().port}/storage/v1/` };
}
