// What the page asks for until its first view is up and the network is quiet.

import { gzipSync } from "node:zlib";
import { inBrowser, report, serve } from "./support.mjs";

await serve("dist");

await inBrowser(async (page) => {
  /** @type {Promise<Buffer>[]} */
  const bodies = [];
  page.on("response", (response) => bodies.push(fetch(response.url()).then(async (again) => Buffer.from(await again.arrayBuffer()))));
  await page.goto("/", { waitUntil: "networkidle" });
  await page.getByRole("button", { name: "Connect" }).waitFor();
  const size = (await Promise.all(bodies)).reduce((sum, body) => sum + gzipSync(body, { level: 9 }).length, 0);
  report("The first view's download, gzipped", `${Math.round(size / 1000)} kB`, "at most 600 kB", size <= 600_000);
});
