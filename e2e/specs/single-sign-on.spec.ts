// Signing in through a real OpenID Connect provider.
import { writeFile } from "node:fs/promises";
import type { Page } from "@playwright/test";
import { find, live, press } from "../harness/console.ts";
import { answeredWith, expect, expectAccessible, test as base } from "../harness/index.ts";
import { CLIENT, IdentityProvider } from "../harness/provider.ts";

const ZOE = "zoe@example.com";

const test = base.extend<{ provider: IdentityProvider; flags: string[] }>({
  provider: async ({ whocan }, use) => {
    const provider = new IdentityProvider();
    provider.people.set("zoe", { email: ZOE, email_verified: true });
    await provider.start(`${whocan.url}/sso/callback`);
    await use(provider);
    await provider.stop();
  },
  flags: [
    async ({ whocan, provider }, use, info) => {
      await writeFile(info.outputPath("secret"), `${CLIENT.secret}\n`);
      const flags = ["--public-url", whocan.url, "--oidc-issuer", provider.issuer, "--oidc-label", "Example ID"];
      flags.push("--oidc-client-id", CLIENT.id, "--oidc-client-secret-file", info.outputPath("secret"));
      await whocan.stop();
      await whocan.start(...flags);
      expect(await whocan.api("ada", "POST", "/users", { id: ZOE })).toMatchObject({ status: 200 });
      await use(flags);
      expect(whocan.log).not.toContain(CLIENT.secret);
    },
    { auto: true },
  ],
});

function leave(page: Page) {
  return page.getByRole("link", { name: "Continue with Example ID" }).click();
}

/** Goes from the sign-in screen through the provider, which is first made to forget whoever it knew. */
async function signInAs(page: Page, subject: string) {
  await page.context().clearCookies({ domain: "localhost" });
  await leave(page);
  await page.getByLabel("Subject").fill(subject);
  await page.getByRole("button", { name: "Go on" }).click();
}

async function signedIn(page: Page) {
  const session = (await (await page.request.get("/api/v1/session")).json()) as { user: string } | null;
  return session?.user;
}

async function expectRefusal(page: Page, words: string) {
  await expect(page.getByRole("alert")).toContainText(words);
  expect(await signedIn(page)).toBeUndefined();
}

test("someone signs in, lands on the page that they asked for, and is out once SCIM deactivates them", async ({
  page,
  whocan,
  allowError,
}) => {
  allowError(answeredWith(401));
  await page.goto("/settings?view=a%26b");
  await expect(page.getByRole("link", { name: "Continue with Example ID" })).toBeVisible();
  await expectAccessible(page);
  await signInAs(page, "zoe");
  await live(page);
  await expect(page).toHaveURL("/settings?view=a%26b");
  expect(await signedIn(page)).toBe(ZOE);
  expect(whocan.log).toContain(`event="sign_in" method="oidc" user="${ZOE}"`);

  const headers = { authorization: `Bearer ${(await whocan.cli("token", "create", "Okta", "--scim")).stdout.trim()}` };
  const found = await page.request.get("/scim/v2/Users", { headers, params: { filter: `userName eq "${ZOE}"` } });
  const { Resources } = (await found.json()) as { Resources: { id: string }[] };
  const data = { Operations: [{ op: "replace", value: { active: false } }] };
  await expect(await page.request.patch(`/scim/v2/Users/${Resources[0].id}`, { headers, data })).toBeOK();
  await expect(page.getByText("Your session has ended")).toBeVisible();
  await signInAs(page, "zoe");
  await expectRefusal(page, "Your account is deactivated");
  await expectAccessible(page);
});

test("a stranger, an unverified address and someone who cancels are each told why", async ({ page, provider }) => {
  provider.people.set("stranger", { email: "stranger@example.com", email_verified: true });
  provider.people.set("unverified", { email: ZOE, email_verified: false });
  await page.goto("/people");
  await leave(page);
  await page.getByRole("button", { name: "Cancel" }).click();
  await expectRefusal(page, "did not sign you in");
  await signInAs(page, "stranger");
  await expectRefusal(page, "You have no account");
  await signInAs(page, "unverified");
  await expectRefusal(page, "not verified");
  await expect(page).toHaveURL("/people");
});

test("an answer counts once, with its own state, in the browser that asked for it", async ({ page, browser }) => {
  await page.goto("/");
  const sent = page.waitForRequest(/\/sso\/callback/);
  await leave(page);
  await page.getByLabel("Subject").fill("zoe");
  const attempt = await page.context().cookies();
  // Without its cookie this browser is any other, so the answer comes back unspent.
  await page.context().clearCookies({ name: "whocan-sso" });
  await page.getByRole("button", { name: "Go on" }).click();
  const answer = (await sent).url();
  await expectRefusal(page, "has expired");

  const other = await (await browser.newContext()).newPage();
  await other.goto("/");
  await leave(other);
  await expect(other.getByLabel("Subject")).toBeVisible();
  await other.goto(answer);
  await expectRefusal(other, "has expired");
  await other.context().close();

  await page.context().addCookies(attempt);
  await page.goto(answer.replace("state=", "state=x"));
  await expectRefusal(page, "has expired");
  await page.goto(answer);
  await live(page);

  await page.context().clearCookies({ name: "whocan-session" });
  await page.goto(answer);
  await expectRefusal(page, "has expired");
  await page.context().addCookies(attempt);
  await page.goto(answer);
  await expectRefusal(page, "could not be confirmed");
});

test("the server starts without its provider, and follows it when it comes back with other keys", async ({
  page,
  whocan,
  provider,
  flags,
}) => {
  await provider.stop();
  await whocan.stop();
  await whocan.start(...flags);
  await expect.poll(() => whocan.log).toContain("single sign-on is not available yet");
  await page.goto("/");
  await leave(page);
  await expectRefusal(page, "is not available");

  await provider.start(`${whocan.url}/sso/callback`);
  await leave(page);
  await expect(page.getByLabel("Subject")).toBeVisible();
  await provider.stop();
  await provider.start(`${whocan.url}/sso/callback`);
  await page.goto("/");
  await signInAs(page, "zoe");
  await live(page);
});

test("an administrator sees whom a user is bound to, and unbinds them", async ({ page, openAs, allowError }) => {
  allowError(answeredWith(401));
  await page.goto("/");
  await signInAs(page, "zoe");
  await live(page);
  const ada = await openAs("ada");
  await find(ada, `user:${ZOE}`, "Invitation and sign-in");
  const card = ada.getByRole("region", { name: "Single sign-on" });
  await expect(card.getByRole("listitem")).toContainText("zoe");
  await expectAccessible(ada);
  await press(card, "Unbind…");
  await press(ada.getByRole("dialog"), "Unbind");
  await expect(ada.getByRole("dialog")).toBeHidden();
  await expect(card).toBeHidden();
  expect(await signedIn(page)).toBeUndefined();
});
