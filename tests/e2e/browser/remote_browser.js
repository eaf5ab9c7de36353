/**
 * Starts Firefox or WebKit and runs commands in it for remote_browser.py.
 *
 * Usage: node remote_browser.js <firefox|webkit> <program> <proxy port>
 *
 * Each input line is a JSON array: a method of `Adapter`, then its arguments. Each output line
 * is `{result}` or `{error}`. The browser closes when the input ends.
 */

import process from "node:process";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";

/**
 * @typedef {object} Adapter
 * @property {() => Promise<string>} version
 * @property {(url: string) => Promise<number | string>} open loads a new tab, and returns its id
 * @property {(tab, expression: string) => Promise<unknown>} evaluate
 * @property {(tab, x: number, y: number) => Promise<void>} click moves the mouse there and clicks
 * @property {() => Promise<void>} close
 */

/** Milliseconds. Only a failure waits this long. */
const TIMEOUT = 90_000;

/** @returns {Promise<Adapter>} Firefox, through WebDriver BiDi */
async function firefox(program, proxyPort) {
  const { launch } = await import("puppeteer-core");
  const browser = await launch({
    browser: "firefox",
    executablePath: program,
    timeout: TIMEOUT,
    extraPrefsFirefox: {
      // Firefox bypasses the proxy for loopback addresses.
      "network.proxy.type": 1,
      "network.proxy.http": "127.0.0.1",
      "network.proxy.http_port": proxyPort,
      "network.proxy.ssl": "127.0.0.1",
      "network.proxy.ssl_port": proxyPort,
      "network.proxy.allow_bypass": false,
      "network.proxy.failover_direct": false,
      "network.dns.disabled": true,
      "network.trr.mode": 5,
      "network.captive-portal-service.enabled": false,
      "network.connectivity-service.enabled": false,
      "dom.push.connection.enabled": false,
      "app.normandy.enabled": false,
      "app.update.disabledForTesting": true,
      "extensions.update.enabled": false,
      "datareporting.healthreport.uploadEnabled": false,
      "datareporting.policy.dataSubmissionEnabled": false,
      "datareporting.usage.uploadEnabled": false,
      "toolkit.telemetry.enabled": false,
    },
  });
  const pages = [];
  return {
    version: () => browser.version(),
    async open(url) {
      const page = await browser.newPage();
      await page.goto(url, { timeout: TIMEOUT });
      return pages.push(page) - 1;
    },
    evaluate: (tab, expression) => pages[tab].evaluate(expression),
    async click(tab, x, y) {
      await pages[tab].bringToFront();
      await pages[tab].mouse.click(x, y);
    },
    close: () => browser.close(),
  };
}

/**
 * On a busy machine, MiniBrowser 2.50 sometimes crashes as it starts, before it loads any page.
 * WebKitWebDriver then never responds, so each attempt has a time limit.
 */
async function startWebKit(program, proxyPort, attempts = 7) {
  const { Builder } = await import("selenium-webdriver");
  const { DriverService } = await import("selenium-webdriver/remote/index.js");
  const { findFreePort } = await import("selenium-webdriver/net/portprober.js");
  const port = await findFreePort("127.0.0.1");
  const service = new DriverService(program, {
    hostname: "127.0.0.1",
    port,
    args: ["--host=127.0.0.1", `--port=${port}`],
    stdio: ["ignore", "ignore", "inherit"],
  });
  const proxy = `127.0.0.1:${proxyPort}`;
  const session = new Builder()
    .usingServer(await service.start(TIMEOUT))
    .withCapabilities({
      browserName: "MiniBrowser",
      proxy: {
        proxyType: "manual",
        httpProxy: proxy,
        sslProxy: proxy,
        noProxy: ["127.0.0.1", "localhost"],
      },
      timeouts: { script: TIMEOUT, pageLoad: TIMEOUT },
    })
    .build();
  const driver = await Promise.race([session, setTimeout(15_000, null, { ref: false })]);
  if (driver) return { driver, service };
  await service.kill();
  if (attempts === 1) throw new Error("MiniBrowser did not start.");
  process.stderr.write("MiniBrowser did not start. Trying again.\n");
  return startWebKit(program, proxyPort, attempts - 1);
}

/** @returns {Promise<Adapter>} WebKitGTK's MiniBrowser, through classic WebDriver */
async function webkit(program, proxyPort) {
  const { driver, service } = await startWebKit(program, proxyPort);
  return {
    version: async () => (await driver.getCapabilities()).getBrowserVersion(),
    async open(url) {
      // MiniBrowser keeps a new tab hidden even after a switch to it, and a click there hangs.
      await driver.switchTo().newWindow("window");
      await driver.get(url);
      return driver.getWindowHandle();
    },
    async evaluate(tab, expression) {
      await driver.switchTo().window(tab);
      return driver.executeScript(`return ${expression}`);
    },
    async click(tab, x, y) {
      await driver.switchTo().window(tab);
      await driver.actions().move({ x, y, duration: 0 }).press().release().perform();
    },
    async close() {
      await driver.quit();
      await service.kill();
    },
  };
}

const [name, program, proxyPort] = process.argv.slice(2);
const adapter = await { firefox, webkit }[name](program, Number(proxyPort));

for await (const line of createInterface({ input: process.stdin })) {
  const [method, ...parameters] = JSON.parse(line);
  const response = await adapter[method](...parameters).then(
    (result) => ({ result }),
    (error) => ({ error: error.stack }),
  );
  process.stdout.write(`${JSON.stringify(response)}\n`);
}
await adapter.close();
