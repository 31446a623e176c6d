// The six jobs of the guide, each by mouse and by keyboard alone, on the demo and on a real organisation's data.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import type { Page } from "@playwright/test";
import { assign, enter, inspector, live, review, tray } from "../harness/console.ts";
import { type Hands, Keyboard, Mouse } from "../harness/hands.ts";
import { KUBERNETES, PASSWORD, type Server, expect, test } from "../harness/index.ts";

const SETTINGS = [
  {
    data: "demo",
    folder: "/News/Politics",
    document: "Desk guide.md",
    author: "tomas",
    subtrees: ["/News/Culture", "/News/Science", "/News/Sport"],
    exception: "/News/Sport/2025",
    leaver: "carla",
  },
  {
    data: "kubernetes",
    folder: "/community/sig-auth",
    document: "charter.md",
    author: "member0533",
    subtrees: ["/community/sig-apps", "/community/sig-auth", "/community/sig-cli"],
    exception: "/community/sig-auth/archive",
    leaver: "member0069",
  },
] as const;

const LDIF = `dn: uid=zoe,ou=people,dc=example,dc=com
objectClass: inetOrgPerson
uid: zoe
cn: Zoe Lambert

dn: cn=designers,ou=groups,dc=example,dc=com
objectClass: groupOfNames
cn: designers
member: uid=zoe,ou=people,dc=example,dc=com
`;

const DIRECTORIES = [
  { name: "people.ldif", read: () => Promise.resolve(Buffer.from(LDIF)), colleague: "zoe", group: "designers" },
  { name: "kubernetes.json", read: () => readFile(KUBERNETES), colleague: "member0533", group: "org-members" },
];

function rowsOf(csv: string) {
  return csv.trim().split(/\r?\n/).slice(1);
}

/** The command line's report, as a line for each permission that a user holds on an element. */
async function report(whocan: Server, about: "--user" | "--element", which: string) {
  const { status, stdout, stderr } = await whocan.cli("report", about, which, "--format", "csv");
  expect(status, stderr).toBe(0);
  return rowsOf(stdout).flatMap((row) => {
    const [, user, kind, path, permissions] = /^([^,]*),([^,]*),"?(.*?)"?,([^,]*)$/.exec(row) ?? [];
    return permissions.split(" ").map((permission) => ({ user, kind, path, permission }));
  });
}

async function holdings(whocan: Server, user: string) {
  return (await report(whocan, "--user", user)).map(({ kind, path, permission }) => `${permission} ${kind} ${path}`);
}

function goTo(hands: Hands, page: Page, screen: string) {
  return hands.link(page.getByRole("navigation", { name: "Screens" }), screen);
}

async function findPerson(hands: Hands, page: Page, id: string) {
  await goTo(hands, page, "People");
  await hands.type(page.getByLabel("Search people and groups"), id);
  await hands.press(page.getByRole("grid", { name: "People and groups" }).getByRole("row").nth(1));
}

async function commit(hands: Hands, page: Page, reason: string) {
  await hands.type(review(page).getByLabel("Reason"), reason);
  await expect(review(page).getByRole("button", { name: "Commit" })).toBeEnabled();
  await hands.button(review(page), "Commit");
  await expect(tray(page)).toBeHidden();
}

async function save(hands: Hands, page: Page, button: string) {
  const saved = page.waitForEvent("download");
  await hands.button(page, button);
  return rowsOf(await readFile(await (await saved).path(), "utf8"));
}

for (const Device of [Mouse, Keyboard]) {
  test.describe(`by ${Device.name.toLowerCase()}`, () => {
    test.describe("from nothing", () => {
      test.use({ data: "empty" });

      for (const { name, read, colleague, group } of DIRECTORIES) {
        test(`${name} and a spreadsheet are imported, and a colleague is invited`, async ({
          page,
          whocan,
          browser,
        }) => {
          test.skip(name === "kubernetes.json" && !existsSync(KUBERNETES), "../shared/data is absent");
          const hands = new Device(page);
          const bringIn = async (name: string, buffer: Buffer) => {
            const chooser = page.waitForEvent("filechooser");
            await hands.press(
              Device === Mouse ? page.getByText("Drop a file here, or choose one") : page.getByLabel("File to import"),
            );
            await (await chooser).setFiles({ name, mimeType: "application/octet-stream", buffer });
            await hands.button(page, "Review the import…");
            await expect(review(page).getByRole("button", { name: "Commit" })).toBeEnabled();
            await expect(review(page)).not.toContainText("You will no longer be an administrator");
            await commit(hands, page, `Bring in ${name}`);
          };
          await page.goto(whocan.welcomeLink);
          await hands.type(page.getByLabel("New password"), PASSWORD);
          await hands.button(page, "Set password and sign in");
          await hands.link(page, "Import a file");
          await bringIn(name, await read());
          const table = `path,kind,principal,allow,deny\n/Brand,folder,group:${group},READ WRITE LIST,\n`;
          await bringIn("access.csv", Buffer.from(table));

          await findPerson(hands, page, colleague);
          await hands.press(page.getByRole("tab", { name: "Invitation and sign-in" }));
          await hands.button(page, "Create invitation link");

          const theirs = await browser.newPage();
          const theirHands = new Device(theirs);
          await theirs.goto(await page.getByLabel("One-time link").inputValue());
          await expect(theirs.getByLabel("User")).toHaveValue(colleague);
          await theirHands.type(theirs.getByLabel("New password"), PASSWORD);
          await theirHands.button(theirs, "Set password and sign in");
          await live(theirs);
          await theirHands.link(theirs.getByRole("navigation", { name: "Screens" }), "Access");
          await theirHands.type(theirs.getByLabel("Filter by name"), "Brand");
          await expect(theirs.getByRole("option", { name: /^Brand .*READ WRITE LIST/ })).toBeVisible();
          await theirs.close();
        });
      }
    });

    for (const { data, folder, document, author, subtrees, exception, leaver } of SETTINGS) {
      test.describe(`on the ${data} data`, () => {
        test.use({ data });

        test("a refusal to publish is explained, and lifted with no side effect", async ({ page, whocan }) => {
          const [hands, path] = [new Device(page), `${folder}/${document}`];
          const [held, holders] = [await holdings(whocan, author), await report(whocan, "--element", path)];
          await enter(page, whocan);
          await hands.open(folder, document);
          await hands.press(inspector(page).getByRole("tab", { name: "Effective access" }));
          await hands.pick(inspector(page), "Person", author);
          const publish = inspector(page).getByRole("listitem", { name: "PUBLISH" });
          await expect(publish).toContainText("Denied: no entry here gives PUBLISH to");
          await hands.button(publish, "Make it so…");
          const best = publish.getByRole("listitem").first();
          await expect(best).toContainText("Changes nothing else");
          await hands.button(best, /^Stage/);
          await hands.button(tray(page), "Review…");
          await commit(hands, page, "They look after this page");

          await expect(publish).toContainText("Allowed");
          expect((await holdings(whocan, author)).sort()).toEqual([...held, `PUBLISH document ${path}`].sort());
          expect(await report(whocan, "--element", path)).toHaveLength(holders.length + 1);
        });

        test("a new team becomes Author on three subtrees, except one folder", async ({ page, whocan }) => {
          const hands = new Device(page);
          await whocan.change(whocan.admin, { create_user: { id: "newcomer" } });
          const before = new Set(await holdings(whocan, "newcomer"));
          await enter(page, whocan);
          await goTo(hands, page, "People");
          await hands.button(page, "New group");
          await hands.type(page.getByRole("textbox", { name: /^Id/ }), "night-desk");
          await hands.button(page.getByRole("dialog"), "Stage");
          await hands.pick(page, "Add a member", "newcomer");

          // The keyboard opens a folder through the search, from any screen.
          if (Device === Mouse) await goTo(hands, page, "Content");
          await hands.open(subtrees[0]);
          await hands.button(page, "Assign…");
          const form = page.getByRole("dialog", { name: "Assign access" });
          for (const path of subtrees.slice(1)) await hands.pickElement(form, "Add another place", path);
          await hands.pickElement(form, "Leave out a folder or document", exception);
          await hands.choose(form.getByLabel("Action"), "Give a role");
          await hands.pick(form, "Person or group", "night-desk");
          await hands.choose(form.getByLabel("Role"), "Author");
          await hands.button(form, "Review…");
          await commit(hands, page, "The night desk starts");

          const isIn = (path: string, top: string) => `${path}/`.startsWith(`${top}/`);
          const wanted = (await report(whocan, "--user", whocan.admin))
            .filter(({ path }) => subtrees.some((top) => isIn(path, top)) && !isIn(path, exception))
            .filter(({ permission }) => ["READ", "WRITE", "LIST"].includes(permission))
            .map(({ kind, path, permission }) => `${permission} ${kind} ${path}`);
          expect(wanted.length).toBeGreaterThan(50);
          expect(new Set(await holdings(whocan, "newcomer"))).toEqual(new Set([...before, ...wanted]));
        });

        test("a leaver's access is listed and handed over, and they are deactivated", async ({ page, whocan }) => {
          const hands = new Device(page);
          const reach = await report(whocan, "--user", leaver);
          const draft = reach.find(({ kind, permission }) => kind === "document" && permission === "WRITE")?.path;
          await whocan.change(whocan.admin, { create_user: { id: "successor" } });
          await whocan.change(leaver, { check_out: { document: draft } });
          const held = await holdings(whocan, leaver);
          await enter(page, whocan);
          await findPerson(hands, page, leaver);
          await hands.link(page, "What they can access");
          const listed = await save(hands, page, "Export this person’s access as CSV");
          expect(listed).toHaveLength(new Set(reach.map(({ kind, path }) => kind + path)).size);

          await hands.button(page, "Hand over…");
          const form = page.getByRole("dialog", { name: /^Hand over from/ });
          await hands.pick(form, "Who takes over", "successor");
          await hands.press(form.getByLabel(/their place in/));
          await hands.press(form.getByLabel(/^Deactivate them/));
          await hands.button(form, "Review…");
          await commit(hands, page, "They have left");

          await expect(page.getByText("Inactive: none of their groups and entries counts")).toBeVisible();
          expect(await holdings(whocan, leaver)).toEqual([]);
          expect(await holdings(whocan, "successor")).toEqual(held);
          await whocan.change("successor", { check_out: { document: draft } });
        });

        test("who could read a folder last week is saved as a spreadsheet", async ({ page, whocan }) => {
          const hands = new Device(page);
          const readers = async () =>
            (await report(whocan, "--element", folder))
              .filter((row) => row.permission === "READ")
              .map((row) => row.user);
          const [then, lastWeek] = [await readers(), Date.now()];
          // The log counts in seconds, and the change must fall in a later one.
          await expect.poll(Date.now).toBeGreaterThan(lastWeek + 1000);
          await whocan.change(
            whocan.admin,
            { create_user: { id: "newcomer" } },
            assign(folder, { allow: { principal: "user:newcomer", permissions: ["READ"] } }),
            assign(folder, { deny: { principal: `user:${author}`, permissions: ["READ"] } }),
          );
          expect(then).toContain(author);
          expect(await readers()).not.toContain(author);
          await page.clock.setFixedTime(lastWeek + 7 * 24 * 60 * 60 * 1000);
          // The console would set its clock by the server's.
          await page.route("**/api/v1/**", async (route) => {
            const response = await route.fetch();
            await route.fulfill({ response, headers: { ...response.headers(), date: "" } });
          });

          await enter(page, whocan);
          await hands.open(folder);
          await hands.press(inspector(page).getByRole("tab", { name: "Who can" }));
          await hands.button(inspector(page), "As of…");
          await hands.button(page, "A week ago");
          await expect(page.getByRole("region", { name: "Past moment" })).toContainText("This is the past");
          const rows = await save(hands, page, "Export who can as CSV");
          expect(rows.map((row) => row.split(",")[0]).sort()).toEqual(then.sort());
        });

        test("a bulk edit from ten changes ago is taken back, and those ten stay", async ({ page, whocan }) => {
          const hands = new Device(page);
          const write = (principal: string) => ({ allow: { principal, permissions: ["WRITE"] } });
          const later = Array.from({ length: 10 }, (_, number) => `later${number}`);
          await whocan.change(whocan.admin, ...["bystander", ...later].map((id) => ({ create_user: { id } })));
          const [held, holders] = [await holdings(whocan, "bystander"), await report(whocan, "--element", folder)];
          await whocan.change(whocan.admin, assign(folder, write("group:everyone"), true));
          for (const id of later) await whocan.change(whocan.admin, assign(folder, write(`user:${id}`)));
          expect(await whocan.may("bystander", "WRITE", `${folder}/${document}`)).toBe(true);

          await enter(page, whocan);
          await goTo(hands, page, "History");
          await hands.link(page.getByRole("list", { name: "Changes" }), /^Allow WRITE for everyone/);
          await hands.button(page, "Undo…");
          await expect(review(page)).toContainText(/people lose WRITE on \d\d+ elements/);
          await commit(hands, page, "That was too wide");

          expect(await holdings(whocan, "bystander")).toEqual(held);
          const kept = later.map((user) => ({ user, kind: "folder", path: folder, permission: "WRITE" }));
          expect(new Set(await report(whocan, "--element", folder))).toEqual(new Set([...holders, ...kept]));
        });
      });
    }
  });
}
