// Cuts the Wasm in two: what the first view needs, and what src/web/deferred loads when it is wanted.

import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";

const NAME = "framewright";
const LOADER = "__wasm_split.js";

/** @type {(command: string, ...flags: string[]) => string} */
const run = (command, ...flags) => execFileSync(command, flags, { encoding: "utf8", maxBuffer: 1 << 28, stdio: ["ignore", "pipe", "inherit"] });

/** @param {string} wasm */
function shrink(wasm) {
  const features = ["bulk-memory", "nontrapping-float-to-int", "sign-ext", "reference-types", "multivalue"];
  const flags = ["-Os", "--strip-debug", "--strip-producers", ...features.map((feature) => `--enable-${feature}`)];
  run(process.execPath, "node_modules/binaryen/bin/wasm-opt", ...flags, wasm, "-o", wasm);
}

/**
 * The cut must come before wasm-bindgen, so this starts again from cargo's file and replaces what Trunk made of it.
 * @param {string} site
 * @param {boolean} isRelease
 */
export function splitWasm(site, isRelease) {
  const target = JSON.parse(run("cargo", "metadata", "--format-version", "1", "--no-deps")).target_directory;
  const whole = path.join(target, "wasm32-unknown-unknown", isRelease ? "release" : "debug", `${NAME}.wasm`);
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), `${NAME}-split-`));
  const [first, deferred] = [path.join(scratch, `${NAME}.wasm`), path.join(scratch, "split_deferred.wasm")];
  run("wasm-split-cli", "--out-name", NAME, whole, scratch);
  run("wasm-bindgen", "--target", "web", "--no-typescript", "--no-demangle", "--keep-lld-exports", "--out-dir", site, first);
  if (isRelease) [path.join(site, `${NAME}_bg.wasm`), deferred].forEach(shrink);

  // A tab that outlives a release must fail to find its other half, and not run the next release's.
  const contents = fs.readFileSync(deferred);
  const name = `deferred-${createHash("sha256").update(contents).digest("hex").slice(0, 16)}.wasm`;
  fs.writeFileSync(path.join(site, name), contents);
  fs.writeFileSync(path.join(site, LOADER), fs.readFileSync(path.join(scratch, LOADER), "utf8").replace(path.basename(deferred), name));
  fs.rmSync(scratch, { recursive: true });
}
