// Notices in the console: the bell, the list, watched folders, invitations by mail and failed webhooks.
import type { Page } from "@playwright/test";
import { assign, enter, find, goTo, inspector, press } from "../harness/console.ts";
import { answeredWith, expect, expectAccessible, test } from "../harness/index.ts";
import { mailServer, webhookReceiver } from "../harness/receivers.ts";
import { allow, furnish, messages, request } from "../harness/requests.ts";

test.use({ data: "empty" });

const bell = (page: Page) => page.getByRole("banner").getByRole("link", { name: /^Notices/ });
const notices = (page: Page) => page.getByRole("list", { name: "Notices" }).getByRole("link");
const watch = (page: Page) => inspector(page).getByRole("button", { name: "Watch this folder" });

test("a manager is told of a request and a watched folder, in every tab", async ({ page, whocan, context, openAs }) => {
  await furnish(whocan);
  await enter(page, whocan, "/", "max");
  const other = await context.newPage();
  await other.setViewportSize({ width: 390, height: 800 });
  await other.goto("/notices?show=watched");
  await expect(other.getByText("You watch no folder")).toBeVisible();
  await find(page, "/Plans");
  await expect(inspector(page).getByRole("heading", { level: 2 })).toHaveText("Plans");
  await watch(page).click();
  await expect(watch(page)).toHaveAttribute("aria-pressed", "true");
  await expect(other.getByRole("link", { name: "/Plans" })).toBeVisible();
  await expectAccessible(other);

  await whocan.change("ada", { add_member: { group: "planners", member: "user:emma" } });
  await expect(bell(page)).toHaveAccessibleName("Notices: 1 unread");
  const address = await request(whocan, "emma", { element: "/Notes", permissions: ["WRITE"], reason: "<b>Now" });
  await expect(bell(other)).toHaveAccessibleName("Notices: 2 unread");
  await bell(other).click();
  await expect(notices(other)).toHaveText([/waits for you.*<b>Now.*unread/s, /\/Plans.*emma.*unread/s]);
  await expectAccessible(other);
  expect(await other.evaluate(() => document.documentElement.scrollWidth)).toBe(390);

  await notices(other).first().click();
  await expect(other).toHaveURL(address);
  await expect(bell(page)).toHaveAccessibleName("Notices: 1 unread");
  await other.goBack();
  await other.getByRole("tab", { name: "Unread" }).click();
  await other.reload();
  await expect(notices(other)).toHaveText([/\/Plans/]);
  await press(other, "Mark all as read");
  await expect(other.getByText("Nothing is unread")).toBeVisible();
  await expect(bell(page)).toHaveAccessibleName("Notices");

  await other.getByRole("tab", { name: "Watched folders" }).click();
  await press(other, "Stop watching /Plans");
  await expect(watch(page)).toHaveAttribute("aria-pressed", "false");

  const emma = await openAs("emma", "/notices?show=watched");
  await expect(emma.getByRole("tab")).toHaveText(["All", "Unread"]);
  await find(emma, "/Notes");
  await expect(inspector(emma).getByRole("heading", { name: "Notes" })).toBeVisible();
  await expect(watch(emma)).toHaveCount(0);
});

test("once the server has somewhere to send, invitations are mailed and webhooks sent again", async ({
  page,
  whocan,
  allowError,
}) => {
  await furnish(whocan);
  const addressed = ["emma", "max"].map((id) => ({ update_user: { id, set: { email: `${id}@example.com` } } }));
  await whocan.change("ada", ...addressed);
  await enter(page, whocan, "/settings?tab=deliveries", "ada");
  await expect(page.getByRole("definition")).toHaveText([/^Off/, /^Off/]);
  await find(page, "user:emma", "Invitation and sign-in");
  await expect(page.getByRole("button", { name: /invitation link|Mail it/ })).toHaveText(["Create invitation link"]);

  const [smtp, hooks] = [await mailServer(), await webhookReceiver(500)];
  await whocan.stop();
  whocan.environment.WHOCAN_WEBHOOK_SECRET = `whsec_${btoa("a secret of at least 24 bytes")}`;
  await whocan.start(
    ...["--public-url", whocan.url, "--webhook-url", `http://${hooks.address}/`],
    ...["--smtp-url", `smtp://${smtp.address}?tls=none`, "--mail-from", "whocan@example.com"],
  );
  const invited = () => smtp.mails.filter(({ text }) => text.includes("/welcome#")).map(({ to }) => to);
  allowError(answeredWith(502));
  smtp.isBusy = true;
  await press(page, "Mail it to emma@example.com");
  await expect(page.getByRole("region", { name: "Password" }).getByRole("alert")).toContainText("mail");
  smtp.isBusy = false;
  await press(page, "Mail it to emma@example.com");
  await expect(page.getByText("Sent to emma@example.com")).toBeVisible();
  expect(invited()).toEqual(["emma@example.com"]);

  await goTo(page, "People");
  await page.getByRole("checkbox", { name: "Select all" }).check();
  await press(page, "Actions on the selection");
  await page.getByRole("menuitem", { name: "Invite…" }).click();
  await page.getByRole("checkbox", { name: "Mail it to those who have an address (2 of 5)" }).check();
  await press(page, "Send the invitations");
  await expect(page.getByRole("dialog")).toContainText(/2 sent by mail.*3 links, shown only once/s);
  expect(invited().slice(1).sort()).toEqual(["emma@example.com", "max@example.com"]);
  await press(page, "Done");

  await whocan.change("ada", assign("/Notes", allow("user:emma", "WRITE")));
  await goTo(page, "Settings", "Mail and webhooks");
  await expect(page.getByRole("definition")).toHaveText(["On", "On"]);
  const failures = page.getByRole("region", { name: "Failed webhooks" });
  await expect(failures.getByRole("listitem")).toHaveText([/500/]);
  await expect(page.getByRole("main")).not.toContainText("127.0.0.1");
  await expectAccessible(page);
  hooks.status = 204;
  await press(failures, "Send all again");
  await expect(messages(page)).toContainText("Queued");
  await expect(failures).toContainText("None has failed");
});
