// What a spec imports. Each test gets the real binary on a new database, and `page.goto("/")` goes to it.
//
//   import { expect, expectAccessible, test } from "../harness/index.ts";
//
//   test.use({ data: "kubernetes" });               "demo" unless told; or "empty"
//   test("…", async ({ page, whocan, openAs, allowError }) => {
//     await whocan.signIn(page, "mei");             without a user, as `whocan.admin`; it does not navigate
//     const other = await openAs("omar", "/");      a signed-in page in a browser context of its own
//     await whocan.api("ada", "POST", "/changes", { actions });     { status, body }; `null` calls as nobody
//     await whocan.cli("check", "bob", "WRITE", "/News");           { status, stdout, stderr }
//     allowError(/ERR_CONNECTION_REFUSED/);
//     await whocan.restart();                       on the same port; there are `stop` and `start` too
//     await expectAccessible(page);                 WCAG 2.2 AA
//   });
//
// `whocan` also has `url`, `welcomeLink` and `token(user)`.
//
// A test fails if the server panics, or if any page logs an error, throws or violates the content security policy,
// unless it gave `allowError` a pattern that matches. A logged error reads `TEXT (URL)`.
import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { AxeBuilder } from "@axe-core/playwright";
import { type BrowserContext, type Page, test as base, expect } from "@playwright/test";
import { ROOT, Server } from "./server.ts";

export { expect };
export { PASSWORD, type Server } from "./server.ts";

const KUBERNETES = join(ROOT, "../shared/data/kubernetes.json");

interface Fixtures {
  data: "demo" | "empty" | "kubernetes";
  whocan: Server;
  openAs: (user: string, path?: string) => Promise<Page>;
  allowError: (pattern: RegExp) => void;
}

export const test = base.extend<Fixtures>({
  data: ["demo", { option: true }],

  whocan: async ({ data }, use, info) => {
    info.skip(data === "kubernetes" && !existsSync(KUBERNETES), "../shared/data/kubernetes.json is absent");
    const folder = await mkdtemp(join(tmpdir(), "whocan-"));
    const server = new Server(folder);
    try {
      if (data === "kubernetes") expect(await server.cli("import", KUBERNETES)).toMatchObject({ status: 0 });
      await server.start(...(data === "demo" ? ["--demo"] : []));
      await use(server);
    } finally {
      if (info.status !== info.expectedStatus) await info.attach("server log", { body: server.log });
      await server.stop("SIGKILL").finally(() => rm(folder, { recursive: true }));
    }
    expect(server.log).not.toContain("panicked at");
  },

  baseURL: ({ whocan }, use) => use(whocan.url),

  openAs: async ({ browser, whocan }, use) => {
    const contexts: BrowserContext[] = [];
    await use(async (user, path = "/") => {
      const context = await browser.newContext();
      contexts.push(context);
      const page = await context.newPage();
      await whocan.signIn(page, user);
      await page.goto(path);
      return page;
    });
    await Promise.all(contexts.map((context) => context.close()));
  },

  allowError: [
    async ({ browser, context }, use) => {
      const errors: string[] = [];
      const allowed: RegExp[] = [];
      // Chromium logs each violation of the content security policy as an error.
      const watch = (watched: BrowserContext) => {
        watched.on("weberror", (thrown) => errors.push(`uncaught: ${thrown.error().stack ?? thrown.error().message}`));
        watched.on("console", (message) => {
          if (message.type() === "error") errors.push(`${message.text()} (${message.location().url})`);
        });
      };
      watch(context);
      browser.on("context", watch);
      await use((pattern) => allowed.push(pattern));
      browser.off("context", watch);
      const unexpected = errors.filter((error) => !allowed.some((pattern) => error.search(pattern) >= 0));
      expect(unexpected, "errors in the browser").toEqual([]);
    },
    { auto: true },
  ],
});

/** Fails on any violation of WCAG 2.2 AA that axe-core finds in the page as it now is. */
export async function expectAccessible(page: Page) {
  // Contrast measured halfway through a fade is not the contrast that anyone reads.
  await page.evaluate(async () => {
    const ending = document
      .getAnimations()
      .filter((animation) => animation.effect?.getTiming().iterations !== Infinity);
    await Promise.allSettled(ending.map((animation) => animation.finished));
  });
  const tags = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
  const { violations } = await new AxeBuilder({ page }).withTags(tags).analyze();
  const found = violations.flatMap(({ id, nodes }) =>
    nodes.map((node) => `${id}: ${node.html}\n${node.failureSummary}`),
  );
  expect(found, "violations of WCAG 2.2 AA").toEqual([]);
}
