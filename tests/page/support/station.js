// The Polling and Device tabs, and what the page writes to its port.

import { expect } from "@playwright/test";

export const entry = (app, name) => app.side.getByRole("listitem", { name, exact: true });

export async function enter(input, value) {
  await input.fill(String(value));
  await input.press("Enter");
}

/** The cells of a message's row in the table "Messages" or "Latency". */
export const statistics = (app, table, message) =>
  app.side.getByRole("table", { name: table }).getByRole("row").filter({ has: app.page.getByRole("rowheader", { name: message, exact: true }) }).getByRole("cell");

/** Adds an entry to the plan. `fields` are by label. */
export async function addEntry(app, message, fields = {}) {
  await app.button("Add an entry…").click();
  await app.dialog.getByRole("combobox", { name: "Message" }).selectOption(message);
  for (const [label, value] of Object.entries(fields)) await app.dialog.getByLabel(label, { exact: true }).fill(String(value));
  await app.button("Put in the plan").click();
}

/** Resolves once all that the page has written so far is at `device`, which then forgets it. */
export async function settle(app, device) {
  await app.field("Message").selectOption({ label: "Raw hex" });
  await app.field("Hex to send").fill("DE AD");
  await app.button("Send").click();
  await expect.poll(() => device.received).toMatch(/DE AD$/);
  device.forget();
}

/** Fails if the page writes within `ms`. */
export async function expectSilence(app, device, ms = 700) {
  await app.page.waitForTimeout(ms);
  expect(device.received).toBe("");
}
