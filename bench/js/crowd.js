// Ordinary users, each with a console's feed open, and the one-row commits that are timed against them.
import { once } from "node:events";
import { WebSocket } from "ws";

export const userId = (number) => `user${String(number).padStart(5, "0")}`;

export class Crowd {
  /** The headers of each user's requests, from user 1 on. */
  users = [];
  /** How often a feed has been told to fetch a new snapshot. */
  reloads = 0;
  #server;
  #feeds = new Set();
  #reached = [];
  #onFrame = () => {};

  static async of(server, admin, count) {
    const crowd = new Crowd();
    crowd.#server = server;
    for (let number = 1; number <= count; number++) {
      const issued = await server.call(`/api/v1/users/${userId(number)}/tokens`, admin, '{"name": "bench"}');
      crowd.users.push({ ...admin, authorization: `Bearer ${JSON.parse(issued).token}` });
      await crowd.#connect(number - 1);
    }
    return crowd;
  }

  async #connect(index) {
    const headers = this.users[index];
    const session = await fetch(`${this.#server.url}/api/v1/session`, { headers });
    const after = session.headers.get("whocan-revision");
    await session.arrayBuffer();
    const feed = new WebSocket(`${this.#server.url.replace("http", "ws")}/api/v1/feed?after=${after}`, { headers });
    this.#feeds.add(feed.on("close", () => this.#feeds.delete(feed)));
    feed.on("message", (frame, isBinary) => {
      if (!isBinary) return;
      // A frame is its format, its variant and, for an update, a revision in groups of seven bits.
      if (frame[1] !== 0) {
        this.reloads++;
        return void this.#connect(index).catch(() => {});
      }
      const digits = [...frame.subarray(2, 3 + frame.subarray(2).findIndex((byte) => byte < 128))];
      this.#reached[index] = digits.reduceRight((sum, byte) => sum * 128 + (byte & 127), 0);
      this.#onFrame();
    });
    await once(feed, "message");
  }

  get connected() {
    return this.#feeds.size;
  }

  /** Resolves once every feed has the revision. */
  reach(revision) {
    return new Promise((reached) => {
      this.#onFrame = () => this.#reached.every((own) => own >= revision) && reached();
      this.#onFrame();
    });
  }

  leave() {
    this.#feeds.forEach((feed) => feed.terminate());
  }
}

/** By name, functions that each make a commit of one row and give its receipt. Each takes the number of its turn. */
export function oneRowCommits(server, admin) {
  const change = (action) => server.change(admin, action);
  const upload = async (route) => JSON.parse(await server.call(`/api/v1/elements/${route}`, admin, "x"));
  // All staff can read what is in the archive.
  const archived = (turn) => `/Archive/0 New ${turn}`;
  const allow = (principal) => ({ allow: { principal, permissions: ["WRITE"] } });
  return {
    "Upload a document": (turn) => upload(`%2FArchive/documents?name=0+New+${turn}`),
    "Check in a version": (turn) => upload(`${encodeURIComponent(archived(turn))}/versions`),
    "Edit one ACL": (turn) =>
      change({ assign: { to: { elements: [archived(turn)] }, edit: allow("group:all-staff") } }),
    "Describe a document": (turn) => change({ describe: { element: archived(turn), set: { description: "New" } } }),
    "Move a document": (turn) => change({ move: { element: archived(turn), to: "/" } }),
    "Delete a document": (turn) => change({ delete: { element: `/0 New ${turn}` } }),
    "Create a user": (turn) => change({ create_user: { id: `newcomer${turn}` } }),
    "Add a member": (turn) => change({ add_member: { group: "all-staff", member: `user:newcomer${turn}` } }),
    "Add a connected user to a team": (turn) =>
      change({ add_member: { group: `team0${480 + turn}`, member: `user:${userId(2 + turn)}` } }),
    "Nest a team in another": (turn) =>
      change({ add_member: { group: `team0${470 + turn}`, member: `group:team0${490 + turn}` } }),
    "Rename a group": (turn) => change({ update_group: { id: "all-staff", name: `All staff ${turn}` } }),
    "Deactivate a user": (turn) => change({ update_user: { id: `newcomer${turn}`, set: { active: false } } }),
    "Delete a user": (turn) => change({ delete_principal: { principal: `user:newcomer${turn}` } }),
  };
}
