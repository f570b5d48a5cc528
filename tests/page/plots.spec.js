// Plots of recorded and live fields.

import AxeBuilder from "@axe-core/playwright";
import { bytes, expect, test } from "./support/index.js";
import { logLine, pick, status } from "./support/logs.js";

const legend = (app) => app.side.locator(".legend li");

async function addField(app, label) {
  await app.tab("Plots");
  await app.field("Add a field…").selectOption({ label });
}

/** The place on the screen that is these shares across and down the plot. */
async function spot(page, across, down = 0.5) {
  const { x, y, width, height } = await page.locator(".u-over").boundingBox();
  return [x + across * width, y + down * height];
}

async function drag(page, from, to) {
  await page.mouse.move(...(await spot(page, from)));
  await page.mouse.down();
  await page.mouse.move(...(await spot(page, to)), { steps: 3 });
  await page.mouse.up();
}

test("a field is plotted by one click, read at the cursor, zoomed, followed to its frame and saved", async ({ app, page }) => {
  await app.open("robot-bms");
  await pick(app, "ramp.txt", Array.from({ length: 11 }, (_, second) => logLine(1000 * second, "RX", status(40 + second))).join(""));
  await app.rows.first().click();
  await app.side.getByRole("listitem").filter({ hasText: "Voltage" }).first().hover();
  await app.button("Plot this").click();
  await expect(legend(app)).toHaveText([/Voltage \(V\)5010:00:10.000/]);
  await addField(app, "Status · Charge FET");
  await expect(legend(app)).toHaveText([/Voltage/, /Charge FET1/]);

  await page.mouse.move(...(await spot(page, 0.3)));
  await expect(legend(app).first()).toContainText("4310:00:03.000");
  await drag(page, 0.58, 0.82);
  await expect(app.button("Reset zoom")).toBeEnabled();
  await page.mouse.click(...(await spot(page, 0.1)));
  await expect(page.locator(".row[aria-selected=true]")).toContainText("46.00 V");
  await page.getByRole("application").press("ArrowRight");
  await page.keyboard.press("Enter");
  await expect(page.locator(".row[aria-selected=true]")).toContainText("47.00 V");
  await app.button("Reset zoom").click();

  const picture = await app.download(() => app.button("Save PNG").click());
  expect(picture.subarray(1, 4).toString()).toBe("PNG");
  await app.button("Wide").click();
  await expect.poll(async () => (await page.locator(".u-over").boundingBox()).width).toBeGreaterThan(500);
  expect((await new AxeBuilder({ page }).include(".plots").analyze()).violations).toEqual([]);
  await app.button("Remove Voltage (V)").click();
  await expect(legend(app)).toHaveCount(1);
  await app.field("Protocol").selectOption("beecom-bps");
  await expect(legend(app)).toHaveCount(0);
});

test("a live plot goes on while hidden, takes the log's filter, and starts over with the capture", async ({ app, plug }) => {
  const device = await plug();
  await app.open("robot-bms");
  await app.connect();
  await addField(app, "Status · Voltage");
  await expect(legend(app)).toContainText("no readings");
  await app.field("Filter").fill("voltage < 45");
  await addField(app, "Status · Voltage");
  await device.send(`${status(41)} ${status(48)}`);
  await expect(legend(app).locator("b")).toHaveText(["48", "41"]);
  await app.tab("Inspector");
  await device.send(status(42.5));
  await app.tab("Plots");
  await expect(legend(app).locator("b")).toHaveText(["42.5", "42.5"]);
  await app.button("Clear").click();
  await expect(legend(app)).toContainText(["no readings", "no readings"]);
});

test("one spike among more readings than are kept can be clicked, and zooming brings back the others", async ({ app, page }) => {
  const usual = bytes(status(48).repeat(70_000));
  await app.open("robot-bms");
  await pick(app, "spike.bin", Buffer.concat([usual, bytes(status(60)), usual]));
  await addField(app, "Status · Voltage");
  await expect(legend(app)).toContainText("#140001", { timeout: 60_000 });
  await page.mouse.click(...(await spot(page, 0.5, 0.1)));
  await expect(page.locator(".row[aria-selected=true]")).toContainText("60.00 V");

  await page.getByRole("application").focus();
  for (let zooms = 0; zooms < 12; zooms++) await page.keyboard.press("+");
  const place = async () => Number((await legend(app).locator(".hint").textContent()).slice(1));
  await expect(async () => {
    const places = [];
    for (let steps = 0; steps < 3; steps++) places.push(await page.keyboard.press("ArrowRight").then(place));
    for (let steps = 0; steps < 3; steps++) await page.keyboard.press("ArrowLeft");
    expect(places).toEqual([places[0], places[0] + 1, places[0] + 2]);
  }).toPass();
});
