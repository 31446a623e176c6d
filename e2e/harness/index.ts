// What a spec imports. Each test gets the real binary on a new database, and `page.goto("/")` goes to it.
//
//   import { expect, expectAccessible, test } from "../harness/index.ts";
//
//   test.use({ data: "kubernetes" });               "demo" unless told; or "empty"
//   test("…", async ({ page, whocan, openAs, allowError }) => {
//     await whocan.signIn(page, "mei");             without a user, as `whocan.admin`; it does not navigate
//     await enter(page, whocan);                    from console.ts: signs in, opens the console and waits for the feed
//     await goTo(page, "Settings", "Roles");        by clicking; `find(page, "user:bob")` goes through the search
//     const other = await openAs("omar");           a signed-in page in a browser context of its own
//     await whocan.api("ada", "POST", "/changes", { actions });     { status, body }; `null` calls as nobody
//     await whocan.change("ada", action, …);        commits, and fails the test if that is refused
//     await whocan.may("bob", "WRITE", "/News");    what the command line answers
//     await whocan.cli("check", "bob", "WRITE", "/News");           { status, stdout, stderr }
//     allowError(answeredWith(403));
//     await whocan.restart();                       on the same port; there are `stop`, `start` and `freeze` too
//     await expectAccessible(page);                 WCAG 2.2 AA, in both themes
//   });
//
// `whocan` also has `url`, `welcomeLink` and `token(user)`.
//
// A test fails if the server panics, or if any page logs an error, throws or violates the content security policy,
// unless it gave `allowError` a pattern that matches. A logged error reads `TEXT (URL)`. A test that takes the server
// away may log any lost connection to it.
import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { AxeBuilder } from "@axe-core/playwright";
import { type BrowserContext, type Page, test as base, expect } from "@playwright/test";
import { BrowserErrors, lostConnection } from "./errors.ts";
import { ROOT, Server } from "./server.ts";

export { expect };
export { answeredWith } from "./errors.ts";
export { PASSWORD, type Server } from "./server.ts";

export const KUBERNETES = join(ROOT, "../shared/data/kubernetes.json");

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
    async ({ browser, context, whocan }, use) => {
      const errors = new BrowserErrors(browser, context);
      await use((pattern) => errors.allow(pattern));
      if (whocan.hasBeenAway) errors.allow(lostConnection(whocan.url));
      errors.expectNone();
    },
    { auto: true },
  ],
});

const WCAG_22_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];
/** The rules that look at colour, which is all that a theme changes. */
const COLOUR_RULES = ["color-contrast", "link-in-text-block"];

/** Fails on any violation of WCAG 2.2 AA that axe-core finds in the page as it now is, in either theme. */
export async function expectAccessible(page: Page) {
  const found: string[] = [];
  for (const colorScheme of ["dark", "light"] as const) {
    await page.emulateMedia({ colorScheme });
    // Contrast measured halfway through a fade is not the contrast that anyone reads.
    await page.evaluate(async () => {
      const ending = document
        .getAnimations()
        .filter((animation) => animation.effect?.getTiming().iterations !== Infinity);
      await Promise.allSettled(ending.map((animation) => animation.finished));
    });
    // The other mode opens a page for each run in order to reach into frames, and the console has none.
    const axe = new AxeBuilder({ page }).setLegacyMode();
    const { violations } = await (
      colorScheme === "dark" ? axe.withRules(COLOUR_RULES) : axe.withTags(WCAG_22_AA)
    ).analyze();
    for (const { id, nodes } of violations) {
      found.push(
        ...nodes.map(
          (node) => `${id} (${colorScheme}): ${node.html}
${node.failureSummary}`,
        ),
      );
    }
  }
  expect(found, "violations of WCAG 2.2 AA").toEqual([]);
}
