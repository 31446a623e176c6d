// Reports on paper: whole although the lists are virtual, with their scope, and no more than the reader may see.
import { readFile } from "node:fs/promises";
import { assign, cell, enter, find, goTo, inspector, live, pick, press, tray } from "../harness/console.ts";
import { type Server, expect, test } from "../harness/index.ts";
import { printed } from "../harness/paper.ts";

test.use({ data: "empty" });

const numbered = (name: string, size: number) =>
  Array.from({ length: size }, (_, index) => name + String(index).padStart(3, "0"));
const STAFF = numbered("clerk", 240);
const ODD_NAME = '<b>"Q1"\\ & more';
const UNTIL = "26 Mar 2040, 12:00 UTC";

async function furnish(whocan: Server) {
  const browse = (principal: string, ...more: string[]) => ({ principal, allow: ["READ", "LIST", ...more] });
  const bundle = {
    format: "whocan/1",
    users: [...STAFF, "mei", "tim"].map((id) => ({ id })),
    groups: [{ id: "staff", members: STAFF.map((id) => `user:${id}`) }],
    elements: [
      { kind: "folder", path: "/Books", acl: [browse("group:staff"), browse("user:mei", "PROTECT")] },
      { kind: "folder", path: `/Books/${ODD_NAME}`, acl: [browse("group:staff", "WRITE")] },
      { kind: "folder", path: "/Books/Secret", acl: [browse("user:tim")] },
      ...numbered("/Books/Year ", 120).map((path) => ({ kind: "folder", path })),
      ...numbered("/Books/Year 000/", 1000).map((path) => ({ kind: "document", path })),
    ],
  };
  await whocan.change(whocan.admin, { import: { bundle } });
  const edit = { allow: { principal: "user:tim", permissions: ["READ"] } };
  await whocan.change(whocan.admin, assign("/Books", { temporarily: { edit, until: "2040-03-26T12:00:00Z" } }));
}

test("who can and a person's access print whole, and say of what, when and by whom", async ({ page, whocan }) => {
  await furnish(whocan);
  await page.emulateMedia({ colorScheme: "dark" });
  await enter(page, whocan);
  await find(page, "/Books", "Who can");
  await expect(page.getByRole("listbox", { name: "People who can" })).toBeVisible();
  const everyone = await printed(page);
  expect(everyone.tables[0].map((row) => row[1])).toEqual([whocan.admin, ...STAFF, "mei", "tim"]);
  expect(everyone.tables[0].at(-1)).toEqual(["tim", "tim", "own entry", UNTIL]);
  expect(everyone.pages).toBeGreaterThan(3);
  expect(everyone.text).toMatch(/^Who can READ \/BooksRevision\d+StateThe present.*Printed.* UTC, by .*admin/);
  await page.emulateMedia({ media: "print" });
  await expect(page.getByRole("main")).toBeHidden();
  await expect(page.getByRole("cell", { name: UNTIL })).toHaveCSS("color", "rgb(0, 0, 0)");
  await expect(page.locator("html")).toHaveCSS("color-scheme", "light");
  await page.emulateMedia({ media: null });

  await page.getByRole("tab", { name: "ACL" }).click();
  await cell(page, "READ", "mei").click();
  await expect(tray(page)).toBeVisible();
  await page.getByRole("tab", { name: "Who can" }).click();
  await page.getByRole("searchbox", { name: "Filter people" }).fill("clerk1");
  const some = await printed(page, () => page.keyboard.press("Control+p"));
  expect(some.tables[0]).toHaveLength(100);
  expect(some.text).toMatch(/includes staged changes.*Of those 242, only .* “clerk1”/);

  await goTo(page, "Access");
  await pick(page, "Choose a person", "clerk007");
  const access = await printed(page, () => press(page, "Print this person’s access"));
  expect(access.text).toMatch(/What clerk007 can access.*Groupsstaff.*Within reach: 1,122 items/);
  expect(access.tables[0]).toHaveLength(122);
  expect(access.tables[0]).toContainEqual(["/Books/Year 000", "folder", "READ LIST\n1,000 documents inside: READ"]);
  expect(access.tables[0]).toContainEqual([`/Books/${ODD_NAME}`, "folder", "READ WRITE LIST"]);

  await page.goto("/access?as=tim&at=2041-01-01T00:00:00Z");
  await expect(page.getByRole("region", { name: "Future moment" })).toContainText("This is the future");
  const future = await printed(page);
  expect(future.text).toContain("The future: 1 Jan 2041");
  expect(future.tables[0].map(([path]) => path)).toEqual(["/Books/Secret"]);
});

test("a wide matrix is split over pages, and one that is too long offers its CSV", async ({ page, whocan }) => {
  await furnish(whocan);
  const matrix = (size: number) => {
    const columns = ["tim", ...STAFF].slice(0, size).map((id) => `user:${id}`);
    return `/matrix?${new URLSearchParams({ show: "effective", open: "all", columns: columns.join("\n") })}`;
  };
  await enter(page, whocan, matrix(30));
  await expect(page.getByText("Contents differ")).toHaveAttribute("aria-busy", "false");
  const { tables, text } = await printed(page, () => press(page, "Print the matrix"));
  expect(tables.map((rows) => [rows.length, rows[0].length])).toEqual(Array(3).fill([124, 11]));
  expect(tables[0][1].slice(0, 3)).toEqual(["/Books", `READ*\nuntil ${UNTIL}`, "R*"]);
  expect(text).toContain("Columns 21 to 30 of 30");

  const elements = numbered("/Books/Box ", 400).map((path) => ({ kind: "folder", path }));
  await whocan.change(whocan.admin, { import: { bundle: { format: "whocan/1", elements } } });
  await page.goto(matrix(240));
  await live(page);
  const refusal = "Too long to print: it has 10,480 rows, and the limit is 10,000.";
  expect(await printed(page)).toMatchObject({ pages: 1, tables: [], text: expect.stringContaining(refusal) });
  await press(page, "Print the matrix");
  await expect(page.getByText(refusal).filter({ visible: true })).toBeVisible();
  const saved = page.waitForEvent("download");
  await press(page, "Save as CSV");
  expect((await readFile(await (await saved).path(), "utf8")).trim().split("\n")).toHaveLength(525);
});

test("a folder's summary holds what its reader may see, and no more", async ({ whocan, openAs }) => {
  await furnish(whocan);
  const summary = async (user: string) => {
    const page = await openAs(user);
    await live(page);
    await find(page, "/Books");
    await expect(inspector(page).getByRole("heading", { level: 2 })).toHaveText("Books");
    return printed(page, () => press(page, "Print a summary"));
  };
  const whole = await summary(whocan.admin);
  const [acl, inside, holders] = whole.tables;
  expect(acl.map(([, allowed]) => allowed)).toEqual(["READ LIST", "PROTECT READ LIST", `READ until ${UNTIL}`]);
  expect(inside.map(([path]) => path)).toEqual(expect.arrayContaining([`/Books/${ODD_NAME}`, "/Books/Secret"]));
  expect(inside.find(([path]) => path.includes(ODD_NAME))?.[1]).toContain("Allows WRITE: staff");
  expect(holders).toHaveLength(243);
  expect(whole.text).toContain("122 folders and 1,000 documents inside");

  const managed = await summary("mei");
  expect(managed.tables[2]).toEqual(holders);
  const own = await summary("clerk001");
  expect(own.tables[2]).toEqual([["clerk001", "clerk001", "READ LIST"]]);
  expect(own.text).not.toContain("clerk002");
  for (const { text } of [managed, own]) {
    expect(text).toContain("Left outWhatever is hidden");
    expect(text).not.toContain("Secret");
  }
});

test.describe("on the demo", () => {
  test.use({ data: "demo" });

  test("a folder's summary says who may publish its documents", async ({ openAs }) => {
    const page = await openAs("ada");
    await live(page);
    await find(page, "/News/Science");
    await expect(inspector(page).getByRole("heading", { level: 2 })).toHaveText("Science");
    const { text } = await printed(page, () => press(page, "Print a summary"));
    expect(text).toMatch(/Who may publish the \d+ documents inside.*publishers \(group of \d+\)Allowed PUBLISH on \d+/);
  });
});
