// The real binary on a database of its own, and the ways in which a test reaches it.
import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { type Page, expect } from "@playwright/test";

export const ROOT = resolve(import.meta.dirname, "../..");
const BINARY = resolve(ROOT, process.env.WHOCAN_BIN ?? "target/release/whocan");

/** The password that `signIn` gives a user. */
export const PASSWORD = "correct horse battery";

export class Server {
  /** Such as `http://127.0.0.1:41234`. It stays the same across restarts. */
  url = "";
  /** The one-time link that the first start printed. */
  welcomeLink = "";
  /** The id of the user whom that link is for, who holds PROTECT on content-admin. */
  admin = "";
  /** All that the server has written. */
  log = "";
  /** Whether it has ever been stopped or frozen. */
  hasBeenAway = false;
  /** Variables for the next start, such as a secret that has no flag. */
  environment: Record<string, string> = {};

  /** Where the database's files are. */
  readonly folder: string;

  readonly #database: string;
  readonly #tokens = new Map<string, string>();
  readonly #hasPassword = new Set<string>();
  #process?: ChildProcess;

  constructor(folder: string) {
    if (!existsSync(BINARY)) throw new Error(`${BINARY} does not exist; run scripts/build, or set WHOCAN_BIN`);
    this.folder = folder;
    this.#database = join(folder, "whocan.db");
  }

  /** Resolves once the server is listening. `options` go to `whocan serve`. */
  async start(...options: string[]) {
    const address = this.url ? new URL(this.url).host : "127.0.0.1:0";
    const env = { ...process.env, ...this.environment };
    const child = spawn(BINARY, ["serve", "--database", this.#database, "--listen", address, ...options], { env });
    this.#process = child;
    const from = this.log.length;
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding("utf8").on("data", (text: string) => (this.log += text));
    }
    const printed = (pattern: RegExp) =>
      new Promise<string>((found, failed) => {
        const look = () => {
          const match = pattern.exec(this.log.slice(from));
          if (match) found(match[1]);
        };
        look();
        child.stderr.on("data", look);
        child.once("error", failed).once("close", () => failed(new Error(`the server stopped:\n${this.log}`)));
      });

    this.url = await printed(/Listening on (http:\/\/\S+)\s/);
    if (this.welcomeLink) return;
    this.welcomeLink = await printed(/(http:\/\/\S+\/welcome#\S+)\s/);
    const link = await this.api<{ user: string }>(null, "POST", "/links/inspect", { token: tokenOf(this.welcomeLink) });
    this.admin = link.body.user;
  }

  /** Asks the server to stop, and waits until it has. It is an error if it had already died. */
  async stop(signal: NodeJS.Signals = "SIGTERM") {
    const child = this.#process;
    this.#process = undefined;
    if (!child) return;
    if (child.exitCode !== null || child.signalCode !== null) throw new Error(`the server died:\n${this.log}`);
    this.hasBeenAway = true;
    child.kill(signal);
    await once(child, "close");
  }

  /** Leaves every connection open and unanswered, as a broken network does, until the result is called. */
  freeze() {
    this.hasBeenAway = true;
    this.#process?.kill("SIGSTOP");
    return () => void this.#process?.kill("SIGCONT");
  }

  async restart() {
    await this.stop();
    await this.start();
  }

  /** Runs a command on this server's database. */
  cli(...words: string[]) {
    return new Promise<{ status: number; stdout: string; stderr: string }>((done, failed) => {
      const options = { maxBuffer: Infinity };
      execFile(BINARY, [...words, "--database", this.#database], options, (error, stdout, stderr) => {
        const status = error ? error.code : 0;
        if (typeof status === "number") done({ status, stdout, stderr });
        else failed(new Error(`whocan ${words.join(" ")} did not finish: ${stderr}`, { cause: error }));
      });
    });
  }

  /** An API token that acts as the user. */
  async token(user: string) {
    const token = this.#tokens.get(user) ?? (await this.#output("token", "create", user));
    this.#tokens.set(user, token);
    return token;
  }

  /** Calls `/api/v1` + `path` as the user, or as nobody. The body is parsed if it is JSON, and otherwise text. */
  async api<Body = unknown>(user: string | null, method: string, path: string, json?: unknown) {
    const headers = new Headers();
    if (user !== null) headers.set("authorization", `Bearer ${await this.token(user)}`);
    if (json !== undefined) headers.set("content-type", "application/json");
    const response = await fetch(`${this.url}/api/v1${path}`, { method, headers, body: JSON.stringify(json) });
    const isJson = response.headers.get("content-type")?.includes("json");
    return { status: response.status, body: (await (isJson ? response.json() : response.text())) as Body };
  }

  /** Commits the actions as the user. */
  async change(user: string, ...actions: object[]) {
    const { status, body } = await this.api(user, "POST", "/changes", { actions });
    expect(status, JSON.stringify(body)).toBe(200);
  }

  /** The decision, as the command line gives it. */
  async may(user: string, permission: string, element: string) {
    const { status, stderr } = await this.cli("check", user, permission, element);
    expect(status, stderr).toBeLessThan(2);
    return status === 0;
  }

  /** Gives the page's browser context a session. It does not navigate. */
  async signIn(page: Page, user = this.admin) {
    const post = (path: string, data: object) =>
      page.request.post(`${this.url}/api/v1${path}`, { data, headers: { origin: this.url } });
    // Redeeming a second link would reset the password, which ends the user's other sessions.
    if (this.#hasPassword.has(user)) return expect(await post("/session", { user, password: PASSWORD })).toBeOK();
    const token = tokenOf(await this.#output("link", user, "--url", this.url));
    await expect(await post("/links/redeem", { token, password: PASSWORD })).toBeOK();
    this.#hasPassword.add(user);
  }

  async #output(...words: string[]) {
    const { status, stdout, stderr } = await this.cli(...words);
    expect(status, stderr).toBe(0);
    return stdout.trim();
  }
}

function tokenOf(link: string) {
  return new URL(link).hash.slice(1);
}
