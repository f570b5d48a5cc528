// The bare page's clock. It ticks once a period, without drift.

onmessage = (/** @type {MessageEvent<number>} */ { data: periodMs }) => {
  let due = performance.now();
  const tick = () => {
    postMessage(null);
    due = Math.max(due + periodMs, performance.now() + periodMs / 2);
    setTimeout(tick, Math.round(due - performance.now()));
  };
  tick();
};
