// What a company brings in: its directory, again and again, and a tree of files.
import { randomBytes } from "node:crypto";
import { Server } from "./server.js";
import { seconds, size, table, time } from "./table.js";

const DOMAIN = "S-1-5-21-1-2-3";
const FILES = 10_000;

/** An Active Directory in which everyone is in five groups and Domain Users. `loginOf` gives none for a leaver. */
function directory(people, loginOf) {
  const dnOf = (name, unit) => `CN=${name},OU=${unit},DC=corp,DC=example`;
  const entry = (name, unit, rid, lines) =>
    `dn: ${dnOf(name, unit)}\nsAMAccountName: ${name}\nobjectSid: ${DOMAIN}-${rid}\n` +
    `objectGUID: ${String(rid).padStart(8, "0")}-0000-0000-0000-000000000000\n${lines.join("\n")}\n\n`;
  const groups = Array.from({ length: people / 10 }, () => ["objectClass: group"]);
  const entries = [entry("Domain Users", "Groups", 513, ["objectClass: group"])];
  for (let number = 0; number < people; number++) {
    const login = loginOf(number);
    if (!login) continue;
    const lines = ["objectClass: user", "primaryGroupID: 513", `cn: Person ${number}`, `mail: ${login}@corp.example`];
    entries.push(entry(login, "Staff", 1_000_000 + number, lines));
    for (const step of [1, 2, 3, 5, 7])
      groups[(number * 3 + step) % groups.length].push(`member: ${dnOf(login, "Staff")}`);
  }
  return entries.concat(groups.map((lines, number) => entry(`team${number}`, "Groups", 2000 + number, lines))).join("");
}

/** Times each job on a fresh server, and gives the figures by job. */
async function measure(jobs) {
  const [server, figures] = [new Server(), new Map()];
  try {
    await server.start("--demo", "medium");
    const { authorization } = server.headersOf("admin");
    for (const [title, route, body, isRight] of jobs) {
      server.forgetPeak();
      let answer;
      const taken = await seconds(async () => (answer = await server.call(`/api/v1${route}`, { authorization }, body)));
      if (!isRight(JSON.parse(answer))) throw new Error(`${title}: ${answer}`);
      figures.set(title, [time(taken), size(server.usage().peak)]);
    }
  } finally {
    await server.discard();
  }
  return figures;
}

function syncs(people) {
  const stable = (number) => `p${number}`;
  const churned = (number) => (number % 200 === 0 ? undefined : number % 200 === 1 ? `q${number}` : stable(number));
  const sync = (title, loginOf, outcome) => [
    title,
    "/directories/corp/sync",
    directory(people, loginOf),
    (report) => report.outcome === outcome && !report.account.refused,
  ];
  return measure([
    sync("The first sync", stable, "changed"),
    sync("Nothing has changed", stable, "unchanged"),
    sync("One in a hundred has left or is renamed", churned, "changed"),
    sync("Half are missing, so it is held", (number) => (number % 2 ? churned(number) : undefined), "held"),
  ]);
}

function uploads() {
  const form = new FormData();
  for (let number = 0; number < FILES; number++) {
    form.append("file", new Blob([randomBytes(2048)]), encodeURIComponent(`Upload/${number % 100}/${number}.bin`));
  }
  return measure([
    ["All are new", "/elements/folder:%2F/tree", form, (receipt) => receipt.changed],
    ["All are there already", "/elements/folder:%2F/tree", form, (receipt) => !receipt.changed],
  ]);
}

const [small, large] = [await syncs(5000), await syncs(50_000)];
table(
  "A sync",
  ["Sync", "5,000 people", "Peak memory", "50,000 people", "Peak memory"],
  [...small].map(([title, figures]) => [title, ...figures, ...large.get(title)]),
);
table(
  "An upload of 10,000 files of 2 kB in 100 folders",
  ["Files", "Time", "Peak memory"],
  [...(await uploads())].map(([title, figures]) => [title, ...figures]),
);
