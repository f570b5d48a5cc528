// Starts the Wasm, and speaks for it when it cannot.

/** @param {string} cause */
function stopped(cause) {
  const dialog = /** @type {HTMLDialogElement} */ (document.getElementById("stopped"));
  if (dialog.open) return;
  dialog.querySelector("pre")?.append(cause);
  dialog.querySelector("button")?.addEventListener("click", () => location.reload());
  dialog.showModal();
}

Object.assign(globalThis, { framewrightStopped: stopped });

// Running out of memory traps without a panic.
for (const kind of ["error", "unhandledrejection"]) {
  addEventListener(kind, (event) => {
    const error = Reflect.get(event, "error") ?? Reflect.get(event, "reason");
    if (error instanceof WebAssembly.RuntimeError) stopped(String(error));
  });
}

const glue = "./framewright.js";
import(glue).then((module) => module.default()).catch((error) => stopped(String(error)));
