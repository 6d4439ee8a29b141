// Serves one whole version of the site from a cache. `scripts/offline.js` fills in the two constants.
// A development server leaves them empty, and the worker then removes itself and any cached version.

const VERSION = "";
/** @type {Record<string, string>} Each file, and the hash that it must have. */
const FILES = {};

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
const scope = worker.registration.scope;
const prefix = `backscatter ${scope} `;
const cacheName = prefix + VERSION;
const isDevelopment = VERSION === "";

// A file of another version fails its hash, and then nothing is installed.
worker.addEventListener("install", (event) => {
  if (isDevelopment) {
    event.waitUntil(worker.skipWaiting());
    return;
  }
  const requests = Object.entries(FILES).map(
    ([file, integrity]) => new Request(file, { integrity, cache: "no-cache" }),
  );
  event.waitUntil(caches.open(cacheName).then((cache) => cache.addAll(requests)));
});

async function takeOver() {
  for (const name of await caches.keys()) {
    if (name.startsWith(prefix) && name !== cacheName) await caches.delete(name);
  }
  if (isDevelopment) await worker.registration.unregister();
  else await worker.clients.claim();
}
worker.addEventListener("activate", (event) => event.waitUntil(takeOver()));

// Another open tab would go on running the old version with the new one's files.
worker.addEventListener("message", async (event) => {
  const pages = await worker.clients.matchAll({ includeUncontrolled: true });
  if (pages.filter((page) => page.url.startsWith(scope)).length > 1) event.source?.postMessage("other tabs");
  else await worker.skipWaiting();
});

worker.addEventListener("fetch", (event) => {
  const file = event.request.url.split(/[?#]/)[0].replace(scope, "") || "./";
  const name = file === "index.html" ? "./" : file;
  if (Object.hasOwn(FILES, name)) {
    event.respondWith(
      caches.match(name, { cacheName, ignoreVary: true }).then((cached) => cached ?? fetch(event.request)),
    );
  }
});
