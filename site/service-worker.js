// Keeps one version of the whole site, so that it works offline. A newer version waits until every
// tab is closed or the user asks for it, and so never interrupts a capture.

/** @type {{ version: string, files: string[] }} scripts/finish-site.mjs fills this in. */
const site = { version: "", files: [] };

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));
// Several copies can share an origin, each under its own path.
const family = `framewright ${worker.registration.scope} `;
const name = family + site.version;

worker.addEventListener("install", (event) => {
  const requests = site.files.map((file) => new Request(file, { cache: "no-cache" }));
  event.waitUntil(caches.open(name).then((cache) => cache.addAll(requests)));
});

worker.addEventListener("activate", (event) => {
  const dropOlder = async () => {
    const older = (await caches.keys()).filter((key) => key.startsWith(family) && key !== name);
    await Promise.all(older.map((key) => caches.delete(key)));
    await worker.clients.claim();
  };
  event.waitUntil(dropOlder());
});

worker.addEventListener("message", () => worker.skipWaiting());

worker.addEventListener("fetch", (event) => {
  const address = event.request.url.replace(/[?#].*/, "").replace(/\/index\.html$/, "/");
  const kept = caches.match(address, { cacheName: name, ignoreVary: true });
  event.respondWith(kept.then((response) => response ?? fetch(event.request)));
});
