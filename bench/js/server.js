// The binary that ships, serving one workload on loopback from a temporary database.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const BINARY = resolve(import.meta.dirname, "../..", process.env.WHOCAN_BIN ?? "target/release/whocan");

export class Server {
  #folder = mkdtempSync(join(tmpdir(), "whocan-bench-"));
  #database = ["--database", join(this.#folder, "whocan.db")];
  #process;

  /** Resolves once it is listening. */
  async start(...options) {
    const child = spawn(BINARY, ["serve", ...this.#database, "--listen", "127.0.0.1:0", ...options]);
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

  /** The headers of a request made as the user. */
  headersOf(user) {
    const token = execFileSync(BINARY, ["token", "create", user, ...this.#database], { stdio: "pipe" });
    return { authorization: `Bearer ${String(token).trim()}`, "content-type": "application/json" };
  }

  /** The text of a successful answer. With a body, the request is a POST. */
  async call(path, headers, body) {
    const response = await fetch(this.url + path, { method: body ? "POST" : "GET", headers, body });
    const text = await response.text();
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${text}`);
    return text;
  }
}
