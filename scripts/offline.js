// Writes the service worker into a built site, with the hash of each of its files. `scripts/build` runs it.

import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const NAME = "service-worker.js";
const site = process.argv[2];

/** @param {string | Buffer} contents */
const hash = (contents) => "sha256-" + createHash("sha256").update(contents).digest("base64");

const names = readdirSync(site).filter((name) => name !== NAME);
// Some servers redirect index.html to its folder, and a redirected response cannot answer a navigation.
const entries = names.sort().map((name) => [name === "index.html" ? "./" : name, hash(readFileSync(join(site, name)))]);
const files = JSON.stringify(Object.fromEntries(entries));

const worker = readFileSync(new URL(`../static/${NAME}`, import.meta.url), "utf8")
  .replace('VERSION = ""', `VERSION = "${hash(files)}"`)
  .replace("FILES = {}", `FILES = ${files}`);
writeFileSync(join(site, NAME), worker);
