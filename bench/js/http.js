// The server over loopback: checks beside /healthz and during large commits, one-ACL edits, and start-up.
import { execFile } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { promisify } from "node:util";
import { WebSocket } from "ws";
import { Server } from "./server.js";
import { judged, median, ratio, seconds, size, table, time } from "./table.js";

const LOAD = ["--threads", "1", "--connections", "16", "--duration", "3s", "--timeout", "60s"];
const EDITS = 2000;
// Both can read the archive. The edits change only the first one's rights.
const [MEMBER, BYSTANDER] = ["user00001", "user00006"];

/** Node is too slow a client to find the server's limit, so wrk makes the load. */
async function load(url, paths, headers = {}) {
  const options = Object.entries(headers).flatMap(([name, value]) => ["--header", `${name}: ${value}`]);
  const script = ["--script", join(import.meta.dirname, "load.lua")];
  const { stdout } = await promisify(execFile)("wrk", [...LOAD, ...script, ...options, url, "--", ...paths]);
  const result = JSON.parse(stdout.trim().split("\n").at(-1));
  if (result.failures) throw new Error(`${result.failures} requests to ${url} failed`);
  return result;
}

/** Each call makes a commit that reverses the one before, and resolves to the bytes of both bodies and the revision. */
function toggler(server, admin, to, principal) {
  let turn = 0;
  return async () => {
    const edit = { [turn++ % 2 ? "allow" : "deny"]: { principal, permissions: ["WRITE"] } };
    const request = JSON.stringify({ actions: [{ assign: { to, edit } }] });
    const receipt = await server.call("/api/v1/changes", admin, request);
    const { changed, revision } = JSON.parse(receipt);
    if (!changed) throw new Error(`${request} changed nothing`);
    return { bytes: request.length + receipt.length, revision };
  };
}

async function checks(server, admin) {
  // In every workload, the ids from 90,000 to 100,000 are of documents.
  const paths = Array.from({ length: 500 }, (_, n) => {
    const question = {
      user: `user${String(1 + n * 9).padStart(5, "0")}`,
      permission: "READ",
      element: 90_000 + n * 19,
    };
    return `/api/v1/check?${new URLSearchParams(question)}`;
  });
  const answers = new Set();
  for (const path of paths) answers.add(JSON.parse(await server.call(path, admin)).allowed);
  if (answers.size !== 2) throw new Error("the checks should be allowed for some and denied for others");

  const health = await load(server.url, ["/healthz"]);
  const quiet = await load(server.url, paths, admin);
  const commit = toggler(server, admin, { elements: ["/Archive"], subtree: true }, "group:all-staff");
  const commits = [];
  let isLoaded = true;
  const committing = async () => {
    while (isLoaded) commits.push(await seconds(commit));
  };
  const loading = load(server.url, paths, admin).finally(() => (isLoaded = false));
  const [busy] = await Promise.all([loading, committing()]);
  const share = quiet.rate / health.rate;
  const rate = ({ rate }) => `${Math.round(rate).toLocaleString("en")}/s`;
  const idle = [rate(health), rate(quiet), judged(`${Math.round(share * 100)}%`, share >= 0.7), time(quiet.slowest)];
  return [...idle, time(median(commits)), rate(busy), time(busy.slowest)];
}

/** The medians of the time from sending an edit until an open console has it, and of the bytes that this takes. */
async function edits(server, edit, viewer, count) {
  const { revision } = await edit();
  const feed = new WebSocket(`${server.url.replace("http", "ws")}/api/v1/feed?after=${revision}`, { headers: viewer });
  await once(feed, "message");
  const [times, sizes] = [[], []];
  while (times.length < count) {
    const exchange = async () => {
      const [[frame], { bytes }] = await Promise.all([once(feed, "message"), edit()]);
      sizes.push(frame.length + bytes);
    };
    times.push(await seconds(exchange));
  }
  feed.close();
  return [median(times), median(sizes)];
}

async function startUp(server) {
  const times = [];
  while (times.length < 3) {
    await server.stop();
    times.push(await seconds(() => server.start()));
  }
  return median(times);
}

async function measure(name) {
  console.error(`Measuring ${name}`);
  const server = new Server();
  try {
    await server.start("--demo", name);
    const [admin, bystander, member] = ["admin", BYSTANDER, MEMBER].map((user) => server.headersOf(user));
    const fresh = await startUp(server);
    const edit = toggler(server, admin, { elements: ["/Archive"] }, `user:${MEMBER}`);
    const edited = await edits(server, edit, admin, EDITS);
    for (const viewer of [bystander, member]) edited.push(...(await edits(server, edit, viewer, 20)));
    return { name, edited, checked: await checks(server, admin), started: [fresh, await startUp(server)] };
  } finally {
    await server.discard();
  }
}

const results = [];
for (const name of process.argv.length > 2 ? process.argv.slice(2) : ["medium", "large", "hostile"]) {
  results.push(await measure(name));
}

const whileIdle = ["/healthz", "Checks", "Share (at least 70%)", "Slowest check"];
table(
  "A check over HTTP, and during back-to-back commits to a tenth of all elements",
  ["Workload", ...whileIdle, "One commit", "Checks meanwhile", "Slowest meanwhile"],
  results.map(({ name, checked }) => [name, ...checked]),
);

const rows = results.map(({ name, edited }) => [name, ...edited.map((figure, n) => (n % 2 ? size : time)(figure))]);
const [medium, large] = ["medium", "large"].map((wanted) => results.find(({ name }) => name === wanted)?.edited);
if (medium && large) rows.push(["large ÷ medium", ...large.map((figure, n) => ratio(figure / medium[n]))]);
table(
  "A one-ACL edit, until an open console has it (bytes are of the request, receipt and frame)",
  ["Workload", "Administrator's console", "Bytes", "A bystander's", "Bytes", "That of the person named", "Bytes"],
  rows,
);

table(
  "Start-up, until listening",
  ["Workload", "After the import", `After over ${EDITS.toLocaleString("en")} commits`],
  results.map(({ name, started }) => [name, ...started.map(time)]),
);
