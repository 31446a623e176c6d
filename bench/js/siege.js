// Large under a cap of 4 GiB: 800 feeds, and then all at once whatever ordinary users can do to overload a server.
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { request } from "node:http";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Crowd, oneRowCommits, userId } from "./crowd.js";
import { Server } from "./server.js";
import { judged, median, seconds, size, table, time } from "./table.js";

const FEEDS = 800;
const SIEGE_SECONDS = 40;
const BODY = randomBytes(64 << 20);

async function feeds(server, admin, crowd) {
  const rows = [];
  for (const [title, commit] of Object.entries(oneRowCommits(server, admin))) {
    const [times, cpus, reloads] = [[], [], crowd.reloads];
    for (let turn = 0; turn < 5; turn++) {
      const { cpu } = server.usage();
      times.push(await seconds(async () => crowd.reach((await commit(turn)).revision)));
      cpus.push(server.usage().cpu - cpu);
    }
    const [slowest, dearest] = [Math.max(...times), Math.max(...cpus)];
    rows.push([
      title,
      judged(time(slowest), slowest < 1),
      judged(time(dearest), dearest < 0.5),
      crowd.reloads - reloads,
    ]);
  }
  table(
    `A one-row commit with ${FEEDS} feeds open, worst of 5`,
    ["Commit", "Until all have it (1 s)", "CPU (0.5 s)", "Reloads"],
    rows,
  );
}

/** Asks, and reads no more than the status. */
async function stall(server, sockets, { authorization }, route) {
  const socket = connect(Number(new URL(server.url).port), "127.0.0.1").on("error", () => {});
  sockets.push(socket);
  socket.write(`GET /api/v1${route} HTTP/1.1\r\nhost: bench\r\nauthorization: ${authorization}\r\n\r\n`);
  await once(socket, "readable");
  return String(socket.read(12)).slice(9);
}

/** Gives all staff a folder to write in, with a long document and a long description, and user 2 one to manage. */
async function prepare(server, admin) {
  const acl = [{ principal: "group:all-staff", allow: ["READ", "WRITE", "LIST"] }];
  await server.change(
    admin,
    { create: { kind: "folder", parent: "/", name: "Scratch", acl } },
    {
      create: {
        kind: "folder",
        parent: "/",
        name: "Managed",
        acl: [{ principal: `user:${userId(2)}`, allow: ["PROTECT"] }],
      },
    },
    ...["Empty", "Wordy"].map((name) => ({ create: { kind: "folder", parent: "/Scratch", name } })),
    { describe: { element: "/Scratch/Wordy", set: { description: "x".repeat(16_000) } } },
  );
  return JSON.parse(await server.call("/api/v1/elements/%2FScratch/documents?name=long", admin, BODY)).created[0];
}

/** By name, how many users do it at once, and what each does over and over. It gives a status. */
function assaults(server, document, sockets) {
  const send = async (headers, route, body) => {
    const response = await fetch(`${server.url}/api/v1${route}`, { method: body ? "POST" : "GET", headers, body });
    await response.body.pipeTo(new WritableStream());
    return response.status;
  };
  const change = (body) => (headers) => send(headers, "/changes", JSON.stringify(body));
  const doubling = (element, length) =>
    Array.from({ length }, (_, number) => ({ copy: { element, to: element, name: `${number}`, acls: "target" } }));
  const edit = { allow: { principal: "group:all-staff", permissions: ["WRITE"] } };
  const assign = { to: { elements: ["/"], subtree: true }, edit, skip_forbidden: true };
  // `fetch` would copy the body, and hold up this process's clock for a second.
  const upload = async (headers) => {
    const sending = request(`${server.url}/api/v1/elements/${document}/versions`, { method: "POST", headers });
    sending.write(randomBytes(8));
    const [response] = await once(sending.end(BODY.subarray(8)), "response");
    return response.resume().statusCode;
  };
  return {
    "Leave a download of 64 MiB unread": [
      55,
      (headers) => stall(server, sockets, headers, `/elements/${document}/versions/1/content`),
      "once",
    ],
    "Leave a snapshot unread": [20, (headers) => stall(server, sockets, headers, "/snapshot"), "once"],
    "Upload 64 MiB": [4, upload],
    "Ask to undo the import": [10, (headers) => send(headers, "/history/1/undo")],
    "Send an empty change from revision 0": [10, change({ actions: [], base_revision: 0 })],
    "Copy a folder into itself 20 times": [4, change({ actions: doubling("/Scratch/Empty", 20) })],
    "Copy a description of 16 kB 32,768 times": [4, change({ actions: doubling("/Scratch/Wordy", 15) })],
    "Assign to everything 150 times, skipping": [4, change({ actions: Array(150).fill({ assign }) })],
  };
}

async function siege(server, admin, crowd) {
  const [document, sockets, tallies] = [await prepare(server, admin), [], {}];
  const staff = crowd.users.filter((_, index) => index % 5 === 0);
  const end = performance.now() + SIEGE_SECONDS * 1000;
  const note = (title, status) => ((tallies[title] ??= {})[status] = (tallies[title][status] ?? 0) + 1);
  const repeat = async (work, pause, isOnce) => {
    const times = [];
    do {
      times.push(await seconds(() => work(times.length)));
      await sleep(pause);
    } while (!isOnce && performance.now() < end);
    return times;
  };

  const users = Object.entries(assaults(server, document, sockets)).flatMap(([title, [count, work, isOnce]]) =>
    staff
      .splice(0, count)
      .map((headers) => repeat(async () => note(`${title}: ${count} users`, await work(headers)), 50, isOnce)),
  );
  const reports = Array.from({ length: 515 }, async (_, number) => {
    await sleep(number * 10);
    note("Leave the whole report unread: an administrator, 515 times", await stall(server, sockets, admin, "/report"));
  });
  const check = () => server.call(`/api/v1/check?user=${userId(1)}&permission=READ&element=99000`, crowd.users[0]);
  const revoke = (turn) => server.change(admin, { update_user: { id: userId(1000 + turn), set: { active: false } } });
  const deny = (turn) => ({ deny: { principal: `user:${userId(2000 + turn)}`, permissions: ["READ"] } });
  const shutOut = (turn) =>
    server.change(crowd.users[1], { assign: { to: { elements: ["/Managed"] }, edit: deny(turn) } });
  const probes = [repeat(check, 20), repeat(revoke, 1000), repeat(shutOut, 1000)];
  const [checks, revocations, denials] = await Promise.all([...probes, ...users, ...reports]);
  const { peak, space } = server.usage();
  sockets.forEach((socket) => socket.destroy());

  const statuses = (tally) => Object.entries(tally).map(([status, count]) => `${count} × ${status}`);
  table(
    `The mix, for ${SIEGE_SECONDS} s`,
    ["At once", "Answers"],
    Object.entries(tallies)
      .sort()
      .map(([title, tally]) => [title, statuses(tally).join(", ")]),
  );
  const spread = (times) => `${time(median(times))}, ${time(Math.max(...times))} of ${times.length}`;
  return [
    ["A check during the mix: median, slowest", spread(checks)],
    ["A deactivation during the mix: median, slowest (1 s)", judged(spread(revocations), Math.max(...revocations) < 1)],
    ["A manager's denial during the mix: median, slowest (1 s)", judged(spread(denials), Math.max(...denials) < 1)],
    ["Peak memory, and address space", `${size(peak)}, ${size(space)}`],
    ["Feeds open afterwards", crowd.connected],
  ];
}

const server = new Server({ cap: 4 * 2 ** 30 });
try {
  await server.start("--demo", "large");
  const admin = server.headersOf("admin");
  await server.stop();
  await server.start("--max-connections", "2000");
  const { memory } = server.usage();
  const crowd = await Crowd.of(server, admin, FEEDS);
  await feeds(server, admin, crowd);
  const { peak } = server.usage();
  const rows = [
    ["Memory with nobody connected", size(memory)],
    [`Peak memory with ${FEEDS} feeds, through those commits (1 GB)`, judged(size(peak), peak < 1e9)],
    ...(await siege(server, admin, crowd)),
  ];
  table("The server meanwhile", ["Figure", "large"], rows);
  crowd.leave();
} finally {
  await server.discard();
}
