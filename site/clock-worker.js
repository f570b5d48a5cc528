// The far end of src/web/js/clock.js. A worker's timers are not slowed in a hidden tab.

/** This clock less the page's, taken from the quickest message so far. */
let offset = Infinity;

// The time that a message took to get here is not added to its wait.
self.onmessage = (/** @type {MessageEvent<[number, number, number]>} */ { data: [id, sent, due] }) => {
  const now = performance.now();
  offset = Math.min(offset, now - sent);
  setTimeout(() => self.postMessage(id), Math.ceil(due + offset - now));
};
