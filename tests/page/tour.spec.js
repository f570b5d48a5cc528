// A walk through every view: in Chinese, looking for English; and in both themes, with axe.

import AxeBuilder from "@axe-core/playwright";
import { expect, test } from "./support/index.js";

/** Calls `look` in each view. It goes by places and not by names, so that it works in either language. */
async function tour(app, protocol, look) {
  const { page } = app;
  await app.open(protocol);
  await look("the empty page");
  await page.getByRole("button", { name: /^(Simulate|模拟)$/ }).click();
  await expect.poll(() => app.count("rx-frames")).toBeGreaterThan(3);
  await page.getByRole("button", { name: /^(Disconnect|断开)$/ }).click();
  await app.rows.filter({ hasText: "RX" }).nth(1).click();
  for (const tab of await page.locator(".side > .tabs").getByRole("tab").all()) {
    await tab.click();
    await page.locator("details").evaluateAll((all) => all.forEach((details) => (details.open = true)));
    await look(await tab.textContent());
  }
}

async function dialogs(app, look) {
  const names = /^(Options|选项|Port settings|端口设置|Paste|粘贴|Captures|记录|Export|导出|Workspace|工作区)/;
  for (const button of await app.page.getByRole("button", { name: names }).all()) {
    await button.click();
    await expect(app.dialog).toBeVisible();
    await look(await button.textContent());
    await app.page.keyboard.press("Escape");
    await expect(button).toBeFocused();
  }
  await app.page.getByRole("button", { name: /^(Definitions|协议定义)$/ }).click();
  await look("the editor");
  await app.open("none");
  await look("the terminal");
}

/** Names of things, which Chinese engineers write as they are. */
const NAMES = /Framewright|English|Beecom|Socket|WebSocket|Modbus|Wi-Fi|Wireshark|SmartConfig|Break|Latin|Excel|JSON Lines|pcapng|mmHg|Ctrl|Shift|Enter|Alt|toml|\/min|\bms\b|\bkB\b|\w*\d\w*|\S*[_`=-]\S*/g;

test.describe("in a Chinese browser", () => {
  test.use({ locale: "zh-CN" });

  const noEnglish = (page) => async (view) => {
    const words = await page.evaluate(() => {
      const shown = [...document.querySelectorAll("body *")].filter((element) => element.checkVisibility() && !element.closest(".code, code, pre"));
      const labels = shown.flatMap((element) => [element.getAttribute("aria-label"), element.selectedOptions?.[0]?.text]);
      const texts = shown.flatMap((element) => [...element.childNodes].filter((node) => node.nodeType === Node.TEXT_NODE).map((node) => node.data));
      return [...labels, ...texts].filter(Boolean);
    });
    // What stands in quotes came from the device.
    const english = words.filter((text) => !/[\u4e00-\u9fff]/.test(text) && /[a-z]{4}/.test(text.replaceAll(/".*"/g, "").replaceAll(NAMES, "")));
    expect.soft([...new Set(english)], view).toEqual([]);
  };

  for (const protocol of ["robot-bms", "step-elevator"]) {
    test(`${protocol} shows no English`, ({ app, page }) => tour(app, protocol, noEnglish(page)));
  }

  test("the dialogs show no English, and the language can be switched", async ({ app, page }) => {
    await app.open("beecom-bps");
    await expect(page.locator("html")).toHaveAttribute("lang", "zh-CN");
    await app.button("模拟").click();
    await expect.poll(() => app.count("rx-frames")).toBeGreaterThan(0);
    await app.button("断开").click();
    await dialogs(app, noEnglish(page));
    await app.button("English").click();
    await page.reload();
    await expect(app.button("Connect")).toBeVisible();
    await expect(page.locator("html")).toHaveAttribute("lang", "en");
  });
});

for (const [colorScheme, protocol] of [["light", "robot-bms"], ["dark", "beecom-bps"]]) {
  test(`axe finds nothing serious in the ${colorScheme} theme, and the bars fit 1280 pixels`, async ({ app, page }) => {
    test.slow();
    await page.emulateMedia({ colorScheme });
    const look = async (view) => {
      const { violations } = await new AxeBuilder({ page }).analyze();
      const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
      expect.soft(serious.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.target).join(", ")}`), view).toEqual([]);
      expect.soft((await page.locator(".top-bar").boundingBox()).height, view).toBeLessThan(50);
    };
    await tour(app, protocol, look);
    await dialogs(app, look);
  });
}
