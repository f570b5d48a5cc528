// Logs of a battery's traffic, and ways to hand them to the page.

import { bytes, spaced } from "./device.js";

/** A robot-bms status frame, as spaced hex. */
export function status(volts) {
  const frame = bytes("55 09 B1 02 8A 00 00 4C 2C 57 C0 00 00");
  frame.writeUInt16BE(Math.round(volts * 100), 5);
  frame[12] = frame.reduce((sum, byte) => sum + byte) & 0xff;
  return spaced(frame);
}

/** A line of a plain hex log, `ms` after 10:00. */
export const logLine = (ms, direction, hex) => `[${new Date(36_000_000 + ms).toISOString().slice(11, 23)}] ${direction} ${hex}\n`;

/** `file` is a path, or a name with `contents`. */
export function pick(app, file, contents) {
  const files = contents === undefined ? file : { name: file, mimeType: "application/octet-stream", buffer: Buffer.from(contents) };
  return app.page.getByLabel("Import", { exact: true }).first().setInputFiles(files);
}
