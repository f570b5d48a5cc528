// What the engine is measured against: the elevator bus, written by hand in JavaScript.

import { Parser } from "binary-parser";

const TABLE = Uint16Array.from({ length: 256 }, (_, crc) => {
  for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xa001 : crc >> 1;
  return crc;
});

/**
 * Returns the number of good frames.
 * @param {Uint8Array} bytes
 * @param {(at: number) => void} [visit]
 */
export function frame(bytes, visit) {
  let good = 0;
  for (let at = 0; at + 11 <= bytes.length; at++) {
    if (bytes[at] !== 0xf1 && bytes[at] !== 0xf2) continue;
    let crc = 0xffff;
    for (let n = 0; n < 9; n++) crc = (crc >> 8) ^ TABLE[(crc ^ bytes[at + n]) & 0xff];
    if (crc !== (bytes[at + 9] | (bytes[at + 10] << 8))) continue;
    visit?.(at);
    good++;
    at += 10;
  }
  return good;
}

/**
 * @param {Parser} parser
 * @param {string} names
 */
const flags = (parser, names) => names.split(" ").reduce((parser, name) => parser.bit1(name), parser);

/** @param {number[]} bitmap */
const litFloors = (bitmap) => bitmap.flatMap((byte, n) => [0, 1, 2, 3, 4, 5, 6, 7].filter((bit) => (byte >> bit) & 1).map((bit) => n * 8 + bit + 1));

const states = flags(new Parser().string("display", { length: 3, encoding: "ascii" }), "locked overload full attendant independent").bit3("direction");
const choices = {
  1: flags(states, "down_chime up_chime down_lantern up_lantern earthquake fault inspection fire").uint8("fault_code"),
  3: flags(new Parser().bit7("unused").bit1("pressed").uint8("floor").seek(3).bit6("spare"), "close_button open_button"),
  4: new Parser().array("floors", { type: "uint8", length: 6, formatter: litFloors }),
  5: flags(new Parser().bit6("unused"), "close_lamp open_lamp").seek(5),
};
const parser = new Parser().uint8("start").uint8("id").uint8("kind").choice({ tag: "kind", choices }).uint16le("crc");

/** Keeps the work from being optimised away. */
export let last = {};

/** @param {Uint8Array} bytes */
export const decode = (bytes) => frame(bytes, (at) => (last = parser.parse(bytes.subarray(at, at + 11))));
