// An access review of a whole workload, from opening it to its proof.
import { Server } from "./server.js";
import { judged, seconds, table, time } from "./table.js";

const REVIEW = { name: "All", due: "2999-01-01T00:00:00Z", everything: true };

async function measure(workload) {
  const [server, figures] = [new Server(), new Map()];
  try {
    await server.start("--demo", workload);
    const admin = server.headersOf("admin");
    const ask = async (route, body, headers = admin) =>
      JSON.parse(await server.call(`/api/v1/reviews${route}`, headers, body && JSON.stringify(body)));
    const timed = async (title, work, budget = Infinity) => {
      let answer;
      const taken = await seconds(async () => (answer = await work()));
      figures.set(title, judged(time(taken), taken < budget));
      return answer;
    };

    await timed("Say how much work it is", () => ask("/workload", REVIEW));
    const { all } = await timed("Open it, and ask its reviewers (10 s)", () => ask("", REVIEW), 10);
    figures.set("Items", all.items.toLocaleString("en")).set("Lines", all.lines.toLocaleString("en"));
    const { workload: work } = await timed("Its progress by reviewer", () => ask("/1"));
    const reviewer = server.headersOf(work.shares.find((share) => share.reviewer).reviewer.id);
    const { items } = await timed("A reviewer's items", () => ask("/1/items", undefined, reviewer));
    const { key } = items[0];
    const lines = await timed("100 lines of one", () => ask(`/1/lines?item=${key}`, undefined, reviewer));
    const { number } = lines.items.find((line) => line.may_decide).person;
    await timed("What else a removal takes", () =>
      ask(`/1/items/${key}/people/${number}/removal`, undefined, reviewer),
    );
    const decide = (decision) => ask(`/1/items/${key}/decisions`, decision, reviewer);
    await timed("One decision", () => decide({ people: [number], verdict: "remove" }));
    await decide({
      people: lines.items.filter((it) => it.may_decide).map((it) => it.person.number),
      verdict: "remove",
    });
    await server.stop();
    await server.start();
    await timed("The first question after a restart", () => ask("/1"));
    await timed("Close it", () => ask("/1/close", {}));
    const { actions } = await timed("The change for 100 removals", () => ask("/1/removals"));
    await server.change(admin, ...actions);
    const { proof } = await timed("Their proof", () => ask("/1"));
    if (proof.remaining || !proof.gone) throw new Error(`the removals came to ${JSON.stringify(proof)}`);
  } finally {
    await server.discard();
  }
  return figures;
}

const workloads = process.argv.length > 2 ? process.argv.slice(2) : ["large", "medium", "hostile"];
const columns = [];
for (const workload of workloads) columns.push(await measure(workload));
table(
  "A review of everything",
  ["Work (budget)", ...workloads],
  [...columns[0].keys()].map((title) => [title, ...columns.map((figures) => figures.get(title))]),
);
