// The device's end of a virtual adapter. See scripts/virtual-serial.
// @ts-nocheck -- the benchmarks, which are type-checked, import this

import { once } from "node:events";
import net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

export const bytes = (hex) => Buffer.from(hex.replaceAll(/\s/g, ""), "hex");
export const spaced = (buffer) => buffer.toString("hex").toUpperCase().replaceAll(/..(?!$)/g, "$& ");

export class Device {
  #chunks = [];

  constructor(number) {
    this.socket = net.connect({ host: "127.0.0.1", port: 7000 + number, noDelay: true });
    this.socket.on("data", (chunk) => this.#chunks.push(chunk));
  }

  /** Plugs in adapter `number`, 0 to 3. */
  static async plug(number = 0) {
    const device = new Device(number);
    await once(device.socket, "connect");
    return device;
  }

  /** All that the host has written, as spaced hex. */
  get received() {
    return spaced(Buffer.concat(this.#chunks));
  }

  forget() {
    this.#chunks = [];
  }

  async send(data) {
    if (!this.socket.write(typeof data === "string" ? bytes(data) : data)) await once(this.socket, "drain");
  }

  /** Sends in pieces of one to seven bytes, a moment apart. */
  async sendRagged(hex) {
    const all = bytes(hex);
    for (let at = 0, size = 1; at < all.length; at += size, size = ((size + 2) % 7) + 1) {
      await this.send(all.subarray(at, at + size));
      await sleep(1);
    }
  }

  async unplug() {
    if (this.socket.destroyed) return;
    this.socket.destroy();
    await once(this.socket, "close");
  }
}
