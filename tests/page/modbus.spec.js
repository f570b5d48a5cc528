// modbus-rtu against an independent implementation.

import { spawn } from "node:child_process";
import { once } from "node:events";
import readline from "node:readline";
import { test as base, expect } from "./support/index.js";
import { addEntry, enter, entry, statistics } from "./support/station.js";

const test = base.extend({
  /** Plugs pymodbus in as a "server" or a "client". The client's calls go through what this resolves to. */
  // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
  pymodbus: async ({}, use) => {
    let child;
    await use((role) => {
      child = spawn(".venv/bin/python", ["tests/page/support/modbus_peer.py", role], { stdio: ["pipe", "pipe", "inherit"] });
      const lines = readline.createInterface(child.stdout)[Symbol.asyncIterator]();
      return async (method, args) => {
        child.stdin.write(`${JSON.stringify([method, args])}\n`);
        return JSON.parse((await lines.next()).value);
      };
    });
    if (child?.kill()) await once(child, "exit");
  },
});

test("the page polls a pymodbus server, writes to it and reads its exceptions", async ({ app, pymodbus }) => {
  await app.open("modbus-rtu");
  pymodbus("server");
  await app.connect();
  await app.button("Start polling").click();
  const replies = app.rows.filter({ hasText: "Read holding registers reply" });
  await expect(replies.first()).toContainText("01 03 0E 00 0B 00 16 00 21 00 2C 00 37 00 42 FF FF");

  await app.tab("Polling");
  await addEntry(app, "write_register", { Address: 1, Value: 4660 });
  await expect(replies.last()).toContainText("01 03 0E 00 0B 12 34 00 21");
  await addEntry(app, "read_input_registers", { Address: 900 });
  await expect(app.rows.filter({ hasText: "Exception" }).first()).toContainText("01 84 02");
  await expect(statistics(app, "Latency", "Write register")).toHaveText([/s$/, /s$/, /s$/]);
  await app.expectCount("bad", 0);
});

test("a pymodbus client reads from the page's responder", async ({ app, pymodbus }) => {
  await app.open("modbus-rtu");
  const call = pymodbus("client");
  await app.connect();
  await app.tab("Device");
  await app.tab("Responder");
  await app.button("Start answering").click();
  expect(await call("write_register", { address: 9, value: 77, device_id: 4 })).toEqual([77]);
  expect(await call("write_register", { address: 9, value: 77, device_id: 4 })).toEqual([77]);

  const rule = entry(app, "3. Read holding registers");
  await rule.getByRole("button", { name: "Edit" }).click();
  await enter(rule.getByRole("group", { name: "Only with these values" }).getByLabel("Unit"), 5);
  const values = rule.getByRole("group", { name: "Values that are not copied" });
  const count = (await values.getByRole("textbox").count()) - 1;
  await values.getByRole("textbox").nth(1).fill("1234");
  const read = (unit) => call("read_holding_registers", { address: 0, count, device_id: unit });
  const registers = await read(5);
  expect([registers.length, registers[0]]).toEqual([count, 1234]);
  await values.getByRole("textbox").nth(1).fill("4321");
  expect((await read(5))[0]).toBe(4321);

  await rule.getByRole("combobox", { name: "Reply", exact: true }).selectOption("exception");
  expect(await read(5)).toEqual({ exception: 2 });
  expect(await read(6)).toBe("no reply");
  await app.expectCount("bad", 0);
});
