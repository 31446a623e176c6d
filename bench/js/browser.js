// One check in Chromium, by Whocan and by cedar-wasm, on the workloads that `whocan-bench handover` wrote.
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { chromium } from "playwright-core";
import { launchOptions } from "../../e2e/harness/chromium.js";
import { judged, ratio, table, time } from "./table.js";

const BENCH = join(import.meta.dirname, "..");
const TYPES = { "": "text/html", ".js": "text/javascript", ".wasm": "application/wasm" };
// An isolated page gets a finer clock.
const ISOLATED = { "cross-origin-opener-policy": "same-origin", "cross-origin-embedder-policy": "require-corp" };

const files = createServer(async (request, response) => {
  // Parsing resolves any `..`, so nothing outside bench/ is served.
  const { pathname } = new URL(request.url, "http://127.0.0.1");
  const body = pathname === "/" ? "<!doctype html>" : await readFile(join(BENCH, pathname)).catch(() => null);
  const type = TYPES[extname(pathname)] ?? "application/octet-stream";
  response.writeHead(body ? 200 : 404, { "content-type": type, ...ISOLATED }).end(body);
});
await once(files.listen(0, "127.0.0.1"), "listening");

const browser = await chromium.launch(launchOptions());
try {
  const rows = [];
  for (const name of JSON.parse(await readFile(join(BENCH, "target/browser/workloads.json")))) {
    console.error(`Measuring ${name}`);
    const page = await browser.newPage();
    await page.goto(`http://127.0.0.1:${files.address().port}/`);
    const measure = async (name) => (await import("/js/page.js")).measure(name);
    const { native, inside, called, cedar } = await page.evaluate(measure, name);
    await page.close();
    rows.push([
      name,
      ...[native, inside, called, cedar].map(time),
      judged(ratio(cedar / called), cedar / called >= 100),
      judged(ratio(inside / native), inside / native <= 2.5),
    ]);
  }
  const times = ["Native", "In wasm", "From JavaScript", "cedar-wasm"];
  const ratios = ["cedar-wasm ÷ from JavaScript (at least 100)", "In wasm ÷ native (at most 2.5)"];
  table(`One check in Chromium ${browser.version()}`, ["Workload", ...times, ...ratios], rows);
} finally {
  await browser.close();
  files.close();
}
