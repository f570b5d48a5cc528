// Each required protocol over a real port: frames in, and a composed frame out.

import { expect, test, vectors } from "./support/index.js";

const CASES = {
  "robot-bms": {
    shows: "Voltage 28.34 V",
    message: "version",
    fill: { Hardware: "70", Software: "30", Year: "2026", Month: "12", Day: "17" },
    frame: "55 05 D1 46 1E 1A 0C 11 C6",
  },
  "beecom-bps": {
    shows: "客厅灯32",
    message: "heartbeat",
    choose: { Action: "set" },
    fill: { Destination: "3", "Interval (s)": "1467" },
    frame: "BB CC 00 03 00 04 04 01 05 BB CC",
  },
  "usr-sdp": {
    shows: "Code Send failed",
    message: "send",
    choose: { Socket: "b" },
    fill: { Data: "0x01, 0x02" },
    frame: "55 FD AA 00 04 62 00 01 02 65",
  },
  "step-elevator": {
    shows: "Floors 6, 27, 40, 43, 48",
    message: "door_lamps",
    check: ["Open lamp"],
    frame: "F1 61 05 01 00 00 00 00 00 90 51",
  },
  "health-gateway": {
    shows: "room 12",
    message: "register",
    choose: { Action: "remove" },
    fill: { Device: "0A008D03" },
    frame: "FE FE 08 02 04 0A 00 8D 03 01 A1 AA BB",
  },
};

for (const [id, { shows, message, choose = {}, fill = {}, check = [], frame }] of Object.entries(CASES)) {
  test(`${id}: ragged frames are decoded, and a composed one arrives byte for byte`, async ({ app, page, plug }) => {
    await page.setViewportSize({ width: 1280, height: 2400 });
    const device = await plug();
    await app.open(id);
    await app.connect();

    const good = vectors(id).filter((vector) => vector.status !== "bad" && !vector.options);
    const hex = good.map((vector) => vector.hex).join(" ");
    await device.sendRagged(hex);
    await app.expectCount("rx-bytes", hex.split(" ").length);
    await app.expectCount("rx-frames", good.length);
    await app.expectCount("bad", 0);
    await expect(app.rows.filter({ hasText: shows }).first()).toBeVisible();

    await app.field("Listen only").uncheck();
    await app.field("Message").selectOption(message);
    for (const [label, key] of Object.entries(choose)) await app.composer.getByRole("combobox", { name: label }).selectOption(key);
    for (const [label, typed] of Object.entries(fill)) await app.composer.getByLabel(label, { exact: true }).fill(typed);
    for (const label of check) await app.composer.getByLabel(label).check();
    await expect(app.field("Frame to send")).toHaveText(frame);
    await app.button("Send").click();
    await expect.poll(() => device.received).toBe(frame);
    await app.expectCount("tx-bytes", frame.split(" ").length);
  });
}
