// The page's side of site/service-worker.js.

/** @type {ServiceWorkerRegistration | undefined} */
let registration;

/** @param {() => void} onUpdate */
export async function install(onUpdate) {
  // Without a service worker, as on plain HTTP, the page still works while online.
  registration = await navigator.serviceWorker?.register("service-worker.js").catch(() => undefined);
  const offer = () => registration?.waiting && navigator.serviceWorker.controller && onUpdate();
  const watch = () => registration?.installing?.addEventListener("statechange", offer);
  registration?.addEventListener("updatefound", watch);
  watch();
  offer();
}

export function applyUpdate() {
  if (!registration?.waiting) return location.reload();
  navigator.serviceWorker.addEventListener("controllerchange", () => location.reload());
  registration.waiting.postMessage("take over");
}
