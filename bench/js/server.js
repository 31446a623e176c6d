// The binary that ships, serving one workload on loopback from a temporary database.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const BINARY = resolve(import.meta.dirname, "../..", process.env.WHOCAN_BIN ?? "target/release/whocan");

export class Server {
  #folder = mkdtempSync(join(tmpdir(), "whocan-bench-"));
  #database;
  #limits;
  #process;

  /** `database` is a URL, in place of an SQLite file. `cap` limits its address space, in bytes. */
  constructor({ database = join(this.#folder, "whocan.db"), cap } = {}) {
    this.#database = ["--database", database];
    this.#limits = cap ? `ulimit -v ${cap / 1024}; ` : "";
  }

  /** Resolves once it is listening. */
  async start(...options) {
    const command = [BINARY, "serve", ...this.#database, "--listen", "127.0.0.1:0", ...options];
    const child = spawn("sh", ["-c", `${this.#limits}exec "$0" "$@"`, ...command]);
    this.#process = child;
    let log = "";
    this.url = await new Promise((listening, failed) => {
      child.once("error", failed).once("close", () => failed(new Error(`the server stopped:\n${log}`)));
      child.stderr.on("data", (text) => {
        const found = /Listening on (\S+)\s/.exec((log += text));
        if (found) listening(found[1]);
      });
    });
  }

  async stop() {
    if (this.#process?.kill()) await once(this.#process, "close");
  }

  async discard() {
    await this.stop();
    rmSync(this.#folder, { recursive: true });
  }

  /** Its resident memory in bytes, now and at its peak, and its seconds of CPU. Only Linux tells. */
  usage() {
    const read = (name) => readFileSync(`/proc/${this.#process.pid}/${name}`, "utf8");
    const bytes = (name) => Number(new RegExp(`${name}:\\s*(\\d+)`).exec(read("status"))[1]) * 1024;
    const [user, system] = read("stat").split(") ")[1].split(" ").slice(11).map(Number);
    return { memory: bytes("VmRSS"), peak: bytes("VmHWM"), space: bytes("VmPeak"), cpu: (user + system) / 100 };
  }

  forgetPeak() {
    writeFileSync(`/proc/${this.#process.pid}/clear_refs`, "5");
  }

  /** The headers of a request made as the user. */
  headersOf(user) {
    const token = execFileSync(BINARY, ["token", "create", user, ...this.#database], { stdio: "pipe" });
    return { authorization: `Bearer ${String(token).trim()}`, "content-type": "application/json" };
  }

  /** Commits actions, and gives the receipt. They must change something. */
  async change(headers, ...actions) {
    const receipt = JSON.parse(await this.call("/api/v1/changes", headers, JSON.stringify({ actions })));
    if (!receipt.changed) throw new Error(`${JSON.stringify(actions)} changed nothing`);
    return receipt;
  }

  /** Reads a successful answer to its end, compressed as for a browser, and neither unpacks nor keeps it. */
  async drain(path, headers) {
    const request = get(this.url + path, { headers: { ...headers, "accept-encoding": "gzip" } });
    const [response] = await once(request, "response");
    if (response.statusCode !== 200) throw new Error(`${path} answered ${response.statusCode}`);
    await once(response.resume(), "end");
  }

  /** The text of a successful answer. With a body, the request is a POST. */
  async call(path, headers, body) {
    const response = await fetch(this.url + path, { method: body ? "POST" : "GET", headers, body });
    const text = await response.text();
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${text}`);
    return text;
  }
}
