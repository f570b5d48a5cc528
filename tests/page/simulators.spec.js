import { expect, test } from "./support/index.js";

for (const protocol of ["robot-bms", "beecom-bps", "usr-sdp", "step-elevator", "health-gateway", "modbus-rtu"]) {
  test(`one click gives a live ${protocol} conversation, and Disconnect ends it`, async ({ app, page }) => {
    await app.open(protocol);
    await app.button("Simulate").click();
    await expect(page.getByRole("tab", { name: "Panel" })).toHaveAttribute("aria-selected", "true");
    await expect.poll(() => app.count("rx-frames")).toBeGreaterThan(1);
    expect(await app.count("tx-bytes")).toBeGreaterThan(0);
    await app.expectCount("bad", 0);
    await app.disconnect();
    await expect(page.locator(".state")).toHaveText("○ Offline");
  });
}
