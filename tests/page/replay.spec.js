// A log played out of a port, and a log that becomes a device.

import { expect, test } from "./support/index.js";
import { logLine, pick, status } from "./support/logs.js";

async function openReplay(app) {
  await expect(app.rows.first()).toBeVisible();
  await app.tab("Tools");
  await app.side.getByText("Replay", { exact: true }).click();
}

test("one side is played with its gaps, unless listen only is on, and can be stopped", async ({ app, plug }) => {
  const device = await plug();
  const arrivals = [];
  device.socket.on("data", () => arrivals.push(performance.now()));
  await app.open("robot-bms");
  const lines = [[0, "TX", "55 00 A1 F6"], [20, "RX", status(48)], [1500, "TX", "55 00 C1 17"], [600_000, "RX", status(47)]];
  await pick(app, "customer.txt", lines.map((line) => logLine(...line)).join(""));
  await openReplay(app);
  await app.button("Take this capture").click();
  await expect(app.button("Play")).toBeDisabled();
  await app.connect();
  await app.field("Listen only").check();
  await expect(app.button("Play")).toBeDisabled();
  await app.field("Listen only").uncheck();
  expect(device.received).toBe("");

  const pressed = performance.now();
  await app.button("Play").click();
  await expect.poll(() => device.received).toBe("55 00 A1 F6 55 00 C1 17");
  expect(arrivals.at(-1) - pressed).toBeGreaterThanOrEqual(1500);
  await expect(app.notices).toContainText("sent 2 of 2 rows");

  await app.field("Side to play").selectOption({ label: "Received (RX), rows: 2" });
  for (const stop of [() => app.button("Stop the replay").click(), () => app.field("Listen only").check()]) {
    device.forget();
    await app.button("Play").click();
    await expect.poll(() => device.received).toBe(status(48));
    await stop();
    await expect(app.button("Play")).toBeVisible();
    await expect(app.notices).toContainText("sent 1 of 2 rows");
  }
  await expect(app.notices).toContainText("Listen only is on");
});

test("a customer's log answers a master as the customer's device did", async ({ app, plug }) => {
  const master = await plug();
  await app.open("robot-bms");
  await pick(app, "tests/logs/sscom-zh.txt");
  await openReplay(app);
  await app.button("Make responder rules").click();
  await expect(app.notices).toContainText("Rules made from the capture: 3");
  await app.connect();
  await app.button("Start answering").click();
  for (const [request, reply] of [["55 00 C1 16", "55 05 D1 02 07 11 04 0C 55"], ["55 00 A1 F6", status(48.2)]]) {
    master.forget();
    await master.send(request);
    await expect.poll(() => master.received).toBe(reply);
  }
});

test("the simulated device answers a replayed master", async ({ app }) => {
  await app.open("robot-bms");
  await pick(app, "tests/logs/xcom.txt");
  await openReplay(app);
  await app.button("Take this capture").click();
  await app.button("Simulate").click();
  await expect(app.button("Disconnect")).toBeVisible();
  await app.button("Clear").click();
  await app.tab("Tools");
  await app.button("Play").click();
  await expect(app.rows.filter({ hasText: "RX" }).last()).toContainText("55 01 F1");
});
