// Run through scripts/virtual-serial, after scripts/build.

import { defineConfig } from "@playwright/test";
import { launchOptions } from "./tests/page/support/chromium.js";

export default defineConfig({
  testDir: "tests/page",
  // The virtual adapters are shared.
  workers: 1,
  timeout: 90_000,
  expect: { timeout: 15_000 },
  forbidOnly: true,
  reporter: "list",
  use: { baseURL: "http://127.0.0.1:8080/", viewport: { width: 1280, height: 720 }, locale: "en-GB", launchOptions, actionTimeout: 15_000 },
  webServer: { command: "python3 -m http.server 8080 --bind 127.0.0.1 --directory dist", port: 8080, stderr: "ignore" },
});
