// The server on the lived-in workloads, with ordinary users connected, on SQLite and on PostgreSQL.
import { Crowd, oneRowCommits, userId } from "./crowd.js";
import { Postgres } from "./postgres.js";
import { Server } from "./server.js";
import { judged, median, ratio, seconds, size, table, time } from "./table.js";

const NAMES = ["lived-in", "lived-in-large"];
const CONNECTED = 800;
const MOST_GROWTH = 13;
const TURNS = 5;

function questions(server, admin, crowd, revision) {
  const ask =
    (route, headers = admin) =>
    () =>
      server.drain(`/api/v1${route}`, headers);
  const whoCould = "/elements/%2FArchive/who-can?permission=READ&as_of=";
  return {
    "A page of history": ask("/history?limit=50"),
    "One element's history": ask("/history?limit=50&element=99000"),
    "Who could read, 100 commits ago": ask(`${whoCould}${revision - 100}`),
    "Who could read, at the first commit": ask(`${whoCould}1`),
    "Report on one element": ask("/report?element=99000"),
    "An ordinary user's snapshot": ask("/snapshot", crowd.users[0]),
    "An administrator's snapshot": ask("/snapshot"),
  };
}

function bulkCommits(server, admin) {
  const revisions = [];
  const edit = (turn) => ({ allow: { principal: `user:${userId(2 + turn * 5)}`, permissions: ["WRITE"] } });
  return {
    "Edit a tenth of all ACLs": async (turn) => {
      const receipt = await server.change(admin, {
        assign: { to: { elements: ["/Archive"], subtree: true }, edit: edit(turn) },
      });
      revisions.push(receipt.revision);
      return receipt;
    },
    "Undo that": () => server.change(admin, { undo: { revision: revisions.pop() } }),
  };
}

/** By job, its median time and the server's peak memory. */
async function measure(name, database) {
  console.error(`Measuring ${name}`);
  const [server, costs] = [new Server({ database }), {}];
  const job = async (title, work) => {
    const times = [];
    server.forgetPeak();
    while (times.length < TURNS) times.push(await seconds(() => work(times.length)));
    costs[title] = [median(times), server.usage().peak];
  };
  try {
    const creation = await seconds(() => server.start("--demo", name));
    const admin = server.headersOf("admin");
    const [{ revision }] = JSON.parse(await server.call("/api/v1/history?limit=1", admin)).items;
    costs["Create the workload, for each commit"] = [creation / revision, server.usage().peak];
    await server.stop();
    costs["Start up"] = [await seconds(() => server.start()), server.usage().peak];
    const crowd = await Crowd.of(server, admin, CONNECTED);
    for (const [title, commit] of Object.entries({ ...oneRowCommits(server, admin), ...bulkCommits(server, admin) })) {
      await job(title, async (turn) => crowd.reach((await commit(turn)).revision));
    }
    for (const [title, ask] of Object.entries(questions(server, admin, crowd, revision))) await job(title, ask);
    crowd.leave();
    return costs;
  } finally {
    await server.discard();
  }
}

async function onPostgres(name) {
  const postgres = new Postgres();
  return measure(name, postgres.url).finally(() => postgres.discard());
}

for (const [engine, run] of Object.entries({ SQLite: measure, PostgreSQL: onPostgres })) {
  const [small, large] = [await run(NAMES[0]), await run(NAMES[1])];
  const cells = (job, index, format) => {
    const growth = large[job][index] / small[job][index];
    return [format(small[job][index]), format(large[job][index]), judged(ratio(growth), growth <= MOST_GROWTH)];
  };
  const columns = (what) => [`${what}: ${NAMES[0]}`, NAMES[1], `Growth (at most ${MOST_GROWTH})`];
  table(
    `The server on ${engine}`,
    ["Job", ...columns("Time"), ...columns("Peak memory")],
    Object.keys(small).map((job) => [job, ...cells(job, 0, time), ...cells(job, 1, size)]),
  );
}
