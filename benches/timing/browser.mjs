// A browser that treats hidden tabs as a user's does.

import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs/promises";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { launchOptions } from "../../tests/page/support/chromium.js";

/**
 * @typedef {object} Tab
 * @property {(expression: string) => Promise<any>} evaluate
 * @property {(expression: string) => Promise<void>} until Evaluates it again and again, until it is truthy.
 * @property {() => Promise<void>} close
 */

const PATIENCE_MS = 60_000;

/** Playwright keeps each tab that it touches visible and unthrottled, so this speaks the DevTools protocol itself. */
export async function launch() {
  const profile = await fs.mkdtemp(path.join(os.tmpdir(), "framewright-timing-"));
  const flags = ["--headless", "--no-sandbox", "--no-first-run", "--accept-lang=en-GB", "--window-size=1280,860", "--remote-debugging-pipe"];
  const child = spawn(launchOptions.executablePath, [...flags, ...launchOptions.args, `--user-data-dir=${profile}`, "about:blank"], {
    stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"],
  });
  const exited = once(child, "exit");
  const [, , , commands, answers] = /** @type {import("node:net").Socket[]} */ (/** @type {unknown} */ (child.stdio));

  /** @type {Map<number, (answer: any) => void>} */
  const waiting = new Map();
  let [lastId, unread] = [0, ""];
  answers.setEncoding("utf8").on("data", (chunk) => {
    const messages = (unread + chunk).split("\0");
    unread = messages.pop() ?? "";
    for (const answer of messages.map((message) => JSON.parse(message))) waiting.get(answer.id)?.(answer);
  });

  /** @type {(method: string, params: object, sessionId?: string) => Promise<any>} */
  async function call(method, params, sessionId) {
    commands.write(`${JSON.stringify({ id: ++lastId, method, params, sessionId })}\0`);
    const answered = new Promise((resolve) => waiting.set(lastId, resolve));
    const { result, error } = await Promise.race([answered, exited.then(() => ({ error: "Chromium has exited" }))]);
    if (error || result.exceptionDetails) throw new Error(`${method}: ${JSON.stringify(error ?? result.exceptionDetails)}`);
    return result;
  }

  /**
   * Opens a tab in front of the others.
   * @param {string} url
   * @returns {Promise<Tab>}
   */
  async function open(url) {
    const { targetId } = await call("Target.createTarget", { url });
    const { sessionId } = await call("Target.attachToTarget", { targetId, flatten: true });
    /** @type {Tab["evaluate"]} */
    const evaluate = async (expression) =>
      (await call("Runtime.evaluate", { expression, awaitPromise: true, returnByValue: true }, sessionId)).result.value;
    /** @type {Tab["until"]} */
    async function until(expression) {
      for (const end = performance.now() + PATIENCE_MS; !(await evaluate(expression).catch(() => false)); await sleep(50)) {
        if (performance.now() > end) throw new Error(`never true in ${url}: ${expression}`);
      }
    }
    await until(`document.readyState === "complete" && location.href === ${JSON.stringify(url)}`);
    return { evaluate, until, close: () => call("Target.closeTarget", { targetId }) };
  }

  async function close() {
    child.kill();
    await exited;
    await fs.rm(profile, { recursive: true, force: true, maxRetries: 10 });
  }

  return { open, close };
}
