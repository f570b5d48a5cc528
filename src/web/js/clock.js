// Timers that keep their pace in a hidden tab, where the page's own fire once a second.

/** @type {Map<number, { due: number, callback: () => void }>} */
const waiting = new Map();
let nextId = 0;
/** @type {Worker | null} */
let worker = new Worker(new URL("clock-worker.js", document.baseURI));

worker.onmessage = (event) => {
  const timer = waiting.get(event.data);
  waiting.delete(event.data);
  timer?.callback();
};

worker.onerror = () => {
  worker = null;
  for (const { due, callback } of waiting.values()) setTimeout(callback, due - performance.now());
  waiting.clear();
};

/**
 * @param {number} ms
 * @param {() => void} callback
 */
export function after(ms, callback) {
  if (!worker) {
    setTimeout(callback, Math.ceil(ms));
    return;
  }
  const now = performance.now();
  waiting.set(++nextId, { due: now + ms, callback });
  worker.postMessage([nextId, now, now + ms]);
}

/** @param {number} ms */
export function sleep(ms) {
  return new Promise((resolve) => after(ms, () => resolve(undefined)));
}

/** @type {((value: undefined) => void)[]} */
const yielded = [];
const channel = new MessageChannel();
channel.port1.onmessage = () => yielded.shift()?.(undefined);

/** Lets the browser draw and take input, without a timer's least delay. */
export function nextTask() {
  return new Promise((resolve) => {
    yielded.push(resolve);
    channel.port2.postMessage(null);
  });
}
