// A small office for tests of requests, and the parts of the console that show them.
import { type Page, expect } from "@playwright/test";
import { assign } from "./console.ts";
import type { Server } from "./server.ts";

export const allow = (principal: string, ...permissions: string[]) => ({ allow: { principal, permissions } });

/**
 * Fills an empty repository. Ada and Omar are administrators, Max manages /Plans and /Notes, and Ines audits.
 * Emma may read /Notes, and /Plans is hidden from her.
 */
export async function furnish(whocan: Server) {
  const people = { ada: "Ada Okafor", omar: "Omar Farouk", max: "Max Weber", emma: "Emma Lund", ines: "Inês Costa" };
  const everything = ["PROTECT", "READ", "WRITE", "LIST"];
  await whocan.change(
    whocan.admin,
    ...Object.entries(people).map(([id, name]) => ({ create_user: { id, name } })),
    ...["staff", "planners"].map((id) => ({ create_group: { id, name: "" } })),
    ...["max", "emma"].map((id) => ({ add_member: { group: "staff", member: `user:${id}` } })),
    ...["ada", "omar"].map((id) => assign("content-admin:/", allow(`user:${id}`, "PROTECT", "READ", "WRITE"))),
    { add_auditor: { principal: "user:ines" } },
    ...[
      ["Plans", "group:planners"],
      ["Notes", "group:staff"],
    ].map(([name, readers]) => {
      const acl = [
        { principal: "user:max", allow: everything },
        { principal: readers, allow: ["READ", "LIST"] },
      ];
      return { create: { kind: "folder", parent: "/", name, acl } };
    }),
    { create: { kind: "document", parent: "/Plans", name: "Budget.xlsx" } },
    { create: { kind: "document", parent: "/Notes", name: "Minutes.md" } },
  );
}

export async function idOf(whocan: Server, path: string) {
  return (await whocan.api<{ id: number }>("ada", "GET", `/elements/${encodeURIComponent(path)}`)).body.id;
}

/** Makes a request through the API, and gives its address in the console. With `actions` it is a change. */
export async function request(whocan: Server, user: string, wanted: object) {
  const route = "actions" in wanted ? "/requests" : "/requests/access";
  const { status, body } = await whocan.api<{ id: number }>(user, "POST", route, wanted);
  expect(status, JSON.stringify(body)).toBe(200);
  return `/requests?request=${body.id}`;
}

/** The state of every request, oldest first. */
export async function states(whocan: Server) {
  const { body } = await whocan.api<{ items: { id: number; state: string }[] }>("ada", "GET", "/requests");
  return body.items.sort((a, b) => a.id - b.id).map(({ state }) => state);
}

export const inbox = (page: Page) => page.getByRole("banner").getByRole("link", { name: /^Requests/ });
export const listed = (page: Page) => page.getByRole("list", { name: "Requests", exact: true }).getByRole("link");
export const chosen = (page: Page) => page.getByRole("region", { name: "The chosen request" });
export const askForm = (page: Page) => page.getByRole("dialog", { name: "Ask for access" });
export const messages = (page: Page) => page.getByRole("status", { name: "Messages" });
