// Connects and disconnects 200 times, and looks for what is left behind.

import { Device } from "../tests/page/support/device.js";
import { Console } from "../tests/page/support/index.js";
import { inBrowser, memory, report, serve } from "./support.mjs";

const CYCLES = 200;

await serve("dist");

await inBrowser(async (page) => {
  const [device, app] = [await Device.plug(), new Console(page)];
  await app.open("robot-bms");
  let frames = 0;
  /** @param {number} cycles */
  const after = async (cycles) => {
    for (let cycle = 0; cycle < cycles; cycle++) {
      await app.connect();
      await device.send("55 01 F1 00 47");
      await app.expectCount("rx-frames", ++frames);
      await app.disconnect();
    }
    const locks = await page.evaluate(async () => {
      const [port] = await Reflect.get(navigator, "serial").getPorts();
      return ((await navigator.locks.query()).held?.length ?? 0) + Number(port.readable !== null);
    });
    return { ...(await memory(page)), locks };
  };
  // The first cycles fill the log's window and compile the code.
  const [before, end] = [await after(30), await after(CYCLES)];
  const [listeners, nodes, locks] = [end.listeners - before.listeners, end.nodes - before.nodes, end.locks - before.locks];
  const kilobytes = Math.round((end.total - before.total) / 1000);
  const measured = `${listeners} listeners, ${nodes} DOM nodes, ${locks} locks, ${kilobytes} kB`;
  report(`Left by ${CYCLES} connect and disconnect cycles`, measured, "no leak", listeners <= 0 && nodes <= 0 && locks <= 0 && kilobytes < 500);
  await device.unplug();
});
