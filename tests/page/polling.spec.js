import { expect, test } from "./support/index.js";

test("Start polling works at once on a real port", async ({ app, plug }) => {
  await app.open("robot-bms");
  const device = await plug();
  await app.connect();
  await app.button("Start polling").click();
  await expect.poll(() => device.received).toContain("55 00 A1 F6");
  await app.button("Stop polling").click();
});
