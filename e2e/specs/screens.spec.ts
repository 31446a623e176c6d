// Every screen, in both themes and on a phone: accessible, and no wider than the window.
import { live } from "../harness/console.ts";
import { expect, expectAccessible, test } from "../harness/index.ts";

const SCREENS = {
  content: "/?as=bob",
  access: "/access?as=bob",
  people: "/people?who=user:bob",
  findings: "/findings",
  map: "/map",
  history: "/history?rev=8",
  settings: "/settings",
  compare: "/compare?a=user:bob&b=user:tomas",
  import: "/import",
  account: "/account",
};

for (const [colorScheme, width] of [
  ["dark", 1280],
  ["light", 390],
] as const) {
  test(`every screen is accessible and fits at ${width} px in the ${colorScheme} theme`, async ({ page, whocan }) => {
    test.slow();
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    await whocan.signIn(page);
    for (const [name, address] of Object.entries(SCREENS)) {
      await test.step(name, async () => {
        await page.goto(address);
        await live(page);
        await expect(page.getByRole("progressbar")).toHaveCount(0);
        await expectAccessible(page);
        expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
      });
    }
  });
}
