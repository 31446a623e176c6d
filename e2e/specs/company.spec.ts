// A company's own directory, spreadsheets and files, on the first day and after.
import { mkdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { Page } from "@playwright/test";
import { commit, download, enter, find, goTo, press } from "../harness/console.ts";
import { type Server, answeredWith, expect, expectAccessible, test } from "../harness/index.ts";

test.use({ data: "empty" });

function choose(page: Page, name: string, text: string) {
  return page.getByLabel("File to import").setInputFiles({ name, mimeType: "text/plain", buffer: Buffer.from(text) });
}

async function accept(page: Page) {
  await press(page, "Review the import…");
  await commit(page);
}

function person(login: string) {
  return `dn: uid=${login},o=acme\nobjectClass: person\nuid: ${login}\nentryUUID: ${login}\n\n`;
}

function group(name: string, ...members: string[]) {
  const lines = members.map((login) => `member: uid=${login},o=acme\n`);
  return `dn: cn=${name},o=acme\nobjectClass: groupOfNames\ncn: ${name}\n${lines.join("")}\n`;
}

async function sync(whocan: Server, ldif: string) {
  const file = join(whocan.folder, "hq.ldif");
  await writeFile(file, ldif);
  return (await whocan.cli("sync", file, "--directory", "hq")).status;
}

test("a directory, 300 files and a table of ACLs give the intended access", async ({ page, whocan, allowError }) => {
  allowError(answeredWith(400));
  await enter(page, whocan);
  await page.getByRole("link", { name: "Import a file" }).click();
  await choose(page, "hq.ldif", ["admin", "kai", "lee"].map(person).join("") + group("staff", "kai", "lee"));
  await expect(page.getByRole("alert")).toContainText("user:admin administers or audits here");
  await page.getByRole("checkbox", { name: /^Those named as possible namesakes/ }).check();
  await accept(page);

  for (const folder of ["HR/2026", "Sales", "Sales/Nord"]) {
    const path = join(whocan.folder, "Firma", folder);
    await mkdir(path, { recursive: true });
    await Promise.all(Array.from({ length: 100 }, (_, n) => writeFile(join(path, `${n}.txt`), `${folder} ${n}`)));
  }
  await page.getByRole("navigation", { name: "Screens" }).getByRole("link", { name: "Content" }).click();
  await press(page, "New");
  await page.getByRole("menuitem", { name: "Upload files…" }).click();
  await page.getByLabel("Choose a folder").setInputFiles(join(whocan.folder, "Firma"));
  await press(page.getByRole("dialog"), "Upload");
  await expect(page.getByRole("status", { name: "Messages" })).toContainText("Upload 300 new documents");

  await goTo(page, "Import and export");
  await choose(
    page,
    "rechte.csv",
    "Ordner;Art;Wer;Darf;Notiz\n/Firma;folder;staff;READ LIST;\n/Firma/HR;folder;kai;READ;x\n",
  );
  await expect(page.getByRole("group", { name: "The first rows" })).toContainText("/Firma/HR");
  const columns = { Ordner: "path", Art: "kind", Wer: "principal", Darf: "allow" };
  for (const [name, column] of Object.entries(columns)) await page.getByRole("combobox", { name }).selectOption(column);
  await expectAccessible(page);
  await press(page, "Read with these columns");
  const account = page.getByRole("list", { name: "How it was read" });
  await expect(account).toContainText("the old access stays on 304 elements");
  await expect(account).not.toContainText("--inside");
  await page.getByRole("combobox", { name: "Notiz" }).selectOption("ignore");
  await expect(account).toBeHidden();
  await press(page, "Read with these columns");
  await page.getByRole("checkbox", { name: /^Apply a folder/ }).check();
  await expect(account).toContainText("305 elements");
  await page.getByRole("checkbox", { name: /^These rows are the whole ACL/ }).check();
  await expect(account).toContainText("305 entries");
  await accept(page);

  const reads = (user: string, path: string) => whocan.may(user, "READ", `/Firma/${path}/99.txt`);
  const answers = [reads("kai", "HR/2026"), reads("lee", "HR/2026"), reads("lee", "Sales/Nord")];
  expect(await Promise.all(answers)).toEqual([true, false, true]);

  await page.getByRole("navigation", { name: "Screens" }).getByRole("link", { name: "Content" }).click();
  await press(page, "New");
  await page.getByRole("menuitem", { name: /^Folder/ }).click();
  await page.getByRole("dialog").getByLabel("Name").fill("firma");
  await expect(page.getByRole("dialog")).toContainText("/firma is apart from /Firma: letter case counts");
});

test("each template imports, and a list can replace a group's members", async ({ page, whocan, allowError }) => {
  allowError(answeredWith(400));
  await enter(page, whocan, "/import");
  await page.getByRole("checkbox", { name: /^Create users and groups/ }).check();
  for (const name of ["People", "Memberships", "ACL entries"]) {
    await choose(page, `${name}.csv`, await download(page, `${name} template`));
    await accept(page);
  }
  expect(await whocan.may("ada", "READ", "/Reports")).toBe(true);

  await choose(page, "entra.csv", "id,userPrincipalName,objectType,isGroup\n7,kai,user,False\n");
  await page.getByLabel("They are members of the group").fill("editors");
  await press(page, "Read with these columns");
  await page.getByLabel("Each row").selectOption("replace");
  await expect(page.getByRole("list", { name: "How it was read" })).toContainText("with 1 member removed");
  await accept(page);
  expect([await whocan.may("ada", "READ", "/Reports"), await whocan.may("kai", "READ", "/Reports")]).toEqual([
    false,
    true,
  ]);

  await whocan.change(whocan.admin, { update_user: { id: "kai", set: { active: false } } });
  await page.reload();
  await choose(page, "hr.csv", "id,active\nkai,yes\n");
  await expect(page.getByText("Nothing to import")).toBeVisible();
  await page.getByRole("checkbox", { name: /^Make those active again/ }).check();
  await accept(page);
  expect(await whocan.may("kai", "READ", "/Reports")).toBe(true);
});

test("what a directory owns is marked, and a sync that is held is reviewed and committed as it now stands", async ({
  page,
  whocan,
}) => {
  const logins = Array.from({ length: 20 }, (_, n) => `p${n}`);
  expect(await sync(whocan, logins.map(person).join("") + group("staff", ...logins))).toBe(0);
  const acl = [{ principal: "group:staff", allow: ["READ"] }];
  await whocan.change(whocan.admin, { create: { kind: "folder", parent: "/", name: "Intranet", acl } });
  await enter(page, whocan);
  await find(page, "staff");
  await expect(page.getByText("The directory hq decides its id, name and members")).toBeVisible();

  await page.getByRole("button", { name: /^Remove p3/ }).click();
  await press(page, "Review…");
  await expect(page.getByRole("dialog")).toContainText("The next sync of the directory hq will put back");
  await press(page, "Keep editing");

  expect(await sync(whocan, person("p0") + group("staff", "p0"))).toBe(1);
  await page.getByRole("link", { name: "The last sync of hq: waiting for review" }).click();
  const card = page.getByRole("region", { name: "The directory hq" });
  await expect(card).toContainText("it would deactivate 19 of the directory's 20 people");
  await expectAccessible(page);
  await press(card, "See who would lose access");
  await expect(card).toContainText("19 people lose READ");
  expect(await whocan.may("p1", "READ", "/Intranet")).toBe(true);
  await expectAccessible(page);

  expect(await sync(whocan, person("p0") + person("p2") + group("staff", "p0", "p2"))).toBe(1);
  await expect(card).toContainText("it would deactivate 18");
  await expect(card.getByRole("button", { name: "Commit the sync" })).toBeHidden();
  await press(card, "See who would lose access");
  await expect(card).toContainText("18 people lose READ");
  await press(card, "Commit the sync");
  await expect(card).toContainText("deactivating 18");
  await expect(card).not.toContainText("waiting for review");
  expect(await whocan.may("p1", "READ", "/Intranet")).toBe(false);
  expect(await whocan.may("p2", "READ", "/Intranet")).toBe(true);
});
