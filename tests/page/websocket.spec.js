// The WebSocket transport, through websockify to `framewright simulate` on loopback.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, test } from "./support/index.js";

async function start(command, args, ready) {
  const child = spawn(command, args, { detached: true });
  let said = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (said += chunk));
  await expect.poll(() => said).toContain(ready);
  return async () => {
    if (child.exitCode !== null || child.signalCode) return;
    process.kill(-child.pid, "SIGKILL");
    await once(child, "exit");
  };
}

async function useWebSocket(app, address) {
  await app.page.getByRole("button", { name: "Port settings" }).click();
  await app.dialog.getByRole("combobox", { name: "Wiring" }).selectOption({ label: "WebSocket" });
  await app.button("Close").click();
  await app.field("WebSocket address").fill(address);
  await app.button("Connect").click();
}

test("the gateway answers over TCP, and a closed bridge is reported", async ({ app }) => {
  const simulate = ["simulate", "--protocol", "health-gateway", "--listen", "127.0.0.1:7100"];
  const stopGateway = await start("target/debug/framewright", simulate, "127.0.0.1:7100");
  const stopBridge = await start(".venv/bin/websockify", ["127.0.0.1:7101", "127.0.0.1:7100"], "proxying from");
  try {
    await app.open("health-gateway");
    await useWebSocket(app, "ws://127.0.0.1:7101");
    await app.expectOnline();
    await app.button("Send").click();
    await expect(app.rows.filter({ hasText: "Gateway info" })).toHaveCount(1);
    await stopBridge();
    await expect(app.notices).toContainText("The other end closed the WebSocket");
    await expect(app.button("Connect")).toBeVisible();
    await app.expectCount("rx-frames", 1);
  } finally {
    await stopBridge();
    await stopGateway();
  }
});

test("an address that is wrong, or where nothing listens, is named", async ({ app }) => {
  await app.open("health-gateway");
  await useWebSocket(app, "127.0.0.1:7101");
  await expect(app.notices).toContainText("is no WebSocket address");
  await app.field("WebSocket address").fill("ws://127.0.0.1:7101");
  await app.button("Connect").click();
  await expect(app.notices).toContainText("Nothing answers at ws://127.0.0.1:7101");
});
