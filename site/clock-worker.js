// The far end of src/web/js/clock.js. A worker's timers are not slowed in a hidden tab.

self.onmessage = (/** @type {MessageEvent<[number, number]>} */ { data: [id, ms] }) => {
  setTimeout(() => self.postMessage(id), Math.ceil(ms));
};
