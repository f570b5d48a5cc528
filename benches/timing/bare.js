// The yardstick: raw Web Serial and a worker's clock, with no decoding, drawing or saving.

/** @param {number} baudRate */
async function openPort(baudRate) {
  const [port] = await /** @type {any} */ (navigator).serial.getPorts();
  await port.open({ baudRate });
  return { reader: port.readable.getReader(), writer: port.writable.getWriter() };
}

/**
 * @param {number[]} frame
 * @param {number} periodMs
 */
async function poll(frame, periodMs) {
  const { writer } = await openPort(38400);
  const clock = new Worker("beat.js");
  clock.onmessage = () => writer.write(Uint8Array.from(frame));
  clock.postMessage(periodMs);
}

/**
 * @param {number} requestSize
 * @param {number[]} reply
 */
async function answer(requestSize, reply) {
  const { reader, writer } = await openPort(9600);
  const serve = async () => {
    for (let pending = 0; ; ) {
      pending += (await reader.read()).value.length;
      for (; pending >= requestSize; pending -= requestSize) writer.write(Uint8Array.from(reply));
    }
  };
  // Unplugging ends it.
  serve().catch(() => {});
}

Object.assign(window, { bare: { poll, answer } });
