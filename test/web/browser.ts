import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';

export const CHROMIUM = ['chromium', 'chromium-browser', 'google-chrome']
  .flatMap((name) => (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, name)))
  .find(existsSync);

const QUIET = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];

/** Gives a way to open the page. A test fails if its page throws, breaks its policy or asks another origin for anything. */
export function sharedBrowser() {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: CHROMIUM, args: QUIET });
  });
  afterAll(() => browser.close());
  return async (url: string, options?: BrowserContextOptions) => {
    const page = await browser.newPage(options);
    const faults: string[] = [];
    page.setDefaultTimeout(30_000);
    page.on('pageerror', (error) => faults.push(String(error)));
    page.on('request', (sent) => new URL(sent.url()).origin === url || faults.push(sent.url()));
    page.on('console', (message) => {
      if (message.type() === 'error' && !message.text().startsWith('Failed to load')) faults.push(message.text());
    });
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return page;
  };
}

export const soon = <Value>(read: () => Promise<Value>) => expect.poll(read, { timeout: 30_000, interval: 25 });

export const press = (page: Page, name: string) => page.getByRole('button', { name, exact: true }).click();

export async function pick(page: Page, ...files: [name: string, content: string | Uint8Array][]) {
  await page.locator('#file-step').waitFor();
  const payloads = files.map(([name, content]) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(content) }));
  await page.getByLabel('Drop a file here').setInputFiles(payloads);
  await page.locator('#detected-title:focus').waitFor();
}

export async function runJob(page: Page) {
  await press(page, 'Cluster');
  await page.locator('#start:not([aria-disabled])').waitFor();
}

export async function download(page: Page, view: string, format: string) {
  await page.getByLabel('Table', { exact: true }).selectOption(view);
  await page.locator('#download').getByLabel('Format').selectOption(format);
  const [file] = await Promise.all([page.waitForEvent('download'), press(page, 'Download')]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}

/** The text of each cell of a table's own rows. */
export function cellsOf(table: Locator) {
  return table.evaluate((found) =>
    [...found.tBodies[0].rows].map((row) => [...row.cells].map((cell) => cell.textContent)),
  );
}

export const clusterRows = (page: Page) => cellsOf(page.locator('#clusters table').first());

export const alerts = async (page: Page) => (await page.getByRole('alert').allTextContents()).join('');

/** What axe finds against WCAG and its own good practice: labels, roles, contrast and the like. */
export async function accessibilityFaults(page: Page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>('axe.run()');
  return violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}
