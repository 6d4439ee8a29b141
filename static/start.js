// Starts the app, and does the two things that must work when it cannot: reporting its crash, and updating it.

/** @param {unknown} error */
function showCrash(error) {
  const panel = document.querySelector("#crash");
  if (panel instanceof HTMLElement && panel.hidden) {
    panel.querySelector("code")?.append(String(error));
    panel.querySelector("button")?.addEventListener("click", () => location.reload());
    panel.hidden = false;
    for (const part of document.querySelectorAll("header, main")) part.toggleAttribute("inert", true);
  }
}

/** @param {unknown} error */
function showIfPanic(error) {
  if (error instanceof WebAssembly.RuntimeError || String(error).includes("Backscatter panicked")) showCrash(error);
}

/** @param {ServiceWorker} waiting */
function offerUpdate(waiting) {
  const panel = document.querySelector("#update");
  if (!(panel instanceof HTMLElement)) return;
  panel.hidden = false;
  panel.querySelector("button")?.addEventListener("click", () => {
    navigator.serviceWorker.oncontrollerchange = () => location.reload();
    navigator.serviceWorker.onmessage = () =>
      panel.querySelector("p")?.replaceChildren("Close Backscatter's other tabs first: they still use this version.");
    waiting.postMessage("take over");
  });
}

async function workOffline() {
  const registration = await navigator.serviceWorker.register("service-worker.js");
  const check = () => navigator.serviceWorker.controller && registration.waiting && offerUpdate(registration.waiting);
  const watch = () => registration.installing?.addEventListener("statechange", check);
  registration.addEventListener("updatefound", watch);
  watch();
  check();
}

addEventListener("error", (event) => showIfPanic(event.error));
addEventListener("unhandledrejection", (event) => showIfPanic(event.reason));

try {
  const script = document.querySelector("script[data-wasm]");
  const app = await import(String(script?.getAttribute("data-js")));
  await app.default({ module_or_path: script?.getAttribute("data-wasm") });
} catch (error) {
  showCrash(error);
}
// Where service workers are missing or denied, the page still works online.
workOffline().catch(() => {});

export {};
