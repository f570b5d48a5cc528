// The first view comes with one Wasm module, and the rest of the page with a second.

import { expect, test } from "./support/index.js";
import { pick, status } from "./support/logs.js";

const DEFERRED = /deferred-\w+\.wasm$/;

// Its own fetches would answer the page's, past the routes here.
test.use({ serviceWorkers: "block" });

/** Holds the second module back until the result is called. */
async function hold(page) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route(DEFERRED, (route) => released.then(() => route.continue()));
  return release;
}

test("a first visit shows and composes with one module, and the first touch brings the other", async ({ app, page }) => {
  const modules = [];
  page.on("request", (request) => request.url().endsWith(".wasm") && modules.push(request.url()));
  await page.goto("./?protocol=robot-bms", { waitUntil: "networkidle" });
  await expect(app.field("Frame to send")).toHaveText("55 00 A1 F6");
  await expect(app.side).toContainText("Select a row");
  expect(modules).toHaveLength(1);

  await page.mouse.move(300, 300);
  await expect.poll(() => modules.at(-1)).toMatch(DEFERRED);
});

test("what is asked for on a slow network is done when the module comes, in order", async ({ app, page }) => {
  const release = await hold(page);
  await app.open("robot-bms");
  await app.field("Filter").fill("voltage > 50");
  await pick(app, "pack.txt", `${status(48)}\n${status(52)}\n`);
  await app.tab("Panel");
  await expect(app.notices).toContainText("Still loading");

  release();
  await expect(app.rows).toHaveText([/52\.00 V/]);
  await expect(app.side).toContainText("52.00");
  await expect(app.notices).not.toContainText("Still loading");
});

test("a module that does not load is reported, sends nothing later, and can be tried again", async ({ app, page, plug }) => {
  await plug();
  await page.route(DEFERRED, (route) => route.abort());
  await app.open("robot-bms");
  await app.button("Connect").click();
  await expect(app.notices).toContainText("Part of Framewright could not be loaded");

  await page.unroute(DEFERRED);
  await app.button("Try again").click();
  await app.paste("55 01 F1 00 47");
  await app.expectCount("rx-frames", 1);
  await expect(page.locator(".state")).toHaveText("○ Offline");
  await expect(app.notices).not.toContainText("could not be loaded");
});
