// The harness's own checks can fail, and its ways of reaching the server work.
import type { Page } from "@playwright/test";
import { expect, expectAccessible, test } from "./index.ts";

/** Shows a page that owes nothing to the console. */
async function show(page: Page, body: string, headers: Record<string, string> = {}) {
  const html = `<!doctype html><html lang="en"><title>Page</title><main>${body}</main></html>`;
  await page.route("/page", (route) => route.fulfill({ contentType: "text/html", body: html, headers }));
  await page.goto("/page");
}

test.describe("a page", () => {
  test.use({ data: "empty" });

  const faults: [string, string, Record<string, string>?][] = [
    ["logs an error", "<script>console.error('broken')</script>"],
    ["throws", "<script>throw new Error('broken')</script>"],
    ["violates its policy", "<p style='color: red'>Text</p>", { "content-security-policy": "style-src 'none'" }],
  ];
  for (const [fault, body, headers] of faults) {
    test(`that ${fault} fails the test`, async ({ page, allowError }) => {
      allowError(/something else/);
      await show(page, body, headers);
      test.fail();
    });
  }

  test("in another context fails the test too", async ({ browser }) => {
    const page = await browser.newPage();
    await show(page, "<script>console.error('broken')</script>");
    await page.close();
    test.fail();
  });

  test("may log an error that the test allows", async ({ page, allowError }) => {
    allowError(/^broken /);
    await show(page, "<script>console.error('broken')</script>");
  });

  test("is accessible only if its button has a name", async ({ page }) => {
    await show(page, "<button>Save</button>");
    await expectAccessible(page);
    await show(page, "<button></button>");
    await expect(expectAccessible(page)).rejects.toThrow("button-name");
  });
});

test("a session, the API and the command line reach one database across a restart", async ({ page, whocan }) => {
  expect(whocan.admin).toBe("ada");
  await whocan.signIn(page, "mei");
  expect((await whocan.cli("check", "bob", "WRITE", "/News/Politics")).status).toBe(1);
  const actions = [{ remove_member: { group: "summer-2026", member: "user:bob" } }];
  expect((await whocan.api("omar", "POST", "/changes", { actions })).status).toBe(200);

  await whocan.restart();
  expect((await whocan.cli("check", "bob", "WRITE", "/News/Politics")).status).toBe(0);
  expect(await (await page.request.get("/api/v1/session")).json()).toMatchObject({ user: "mei" });
});
