// A plain static server for the release archive, unpacked under a sub-path.

import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { extname, join } from "node:path";

const SUB_PATH = "/tools/rfid/";
const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".wasm": "application/wasm",
  ".svg": "image/svg+xml",
};

export async function serveSite(folder) {
  const root = join(folder, "site");
  const version = readFileSync("Cargo.toml", "utf8").match(/^version = "(.*)"/m)[1];
  mkdirSync(root);
  execFileSync("tar", ["-xzf", `target/backscatter-${version}.tar.gz`, "-C", root, "--strip-components=1"]);

  const server = createServer((request, response) => {
    const name = request.url.split("?")[0].replace(SUB_PATH, "") || "index.html";
    if (!readdirSync(root).includes(name)) return response.writeHead(404).end();
    response
      .writeHead(200, { "content-type": TYPES[extname(name)] ?? "application/octet-stream" })
      .end(readFileSync(join(root, name)));
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const origin = `http://127.0.0.1:${server.address().port}`;
  return { root, origin, url: origin + SUB_PATH, stop: () => server.close().closeAllConnections() };
}
