// A throwaway PostgreSQL with its default settings, which listens only on a socket in its own folder.
import { execFileSync } from "node:child_process";
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

// Debian keeps the programs off PATH, and they refuse to run as root.
const DEBIAN = "/usr/lib/postgresql";
const NOBODY = 65_534;

export class Postgres {
  #folder = mkdtempSync(join(tmpdir(), "whocan-bench-"));
  #owner = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  url = `postgres:///whocan?user=whocan&port=5432&host=${this.#folder}`;

  constructor() {
    if (this.#owner.uid) chownSync(this.#folder, NOBODY, NOBODY);
    this.#run("initdb", "-D", "data", "-U", "whocan", "-A", "trust", "-E", "UTF8", "--no-locale", "-N");
    this.#run("pg_ctl", "start", "-D", "data", "-l", "log", "-o", `-p 5432 -h '' -k '${this.#folder}'`);
  }

  #run(name, ...options) {
    const folders = existsSync(DEBIAN) ? readdirSync(DEBIAN).map((version) => join(DEBIAN, version, "bin")) : [];
    const folder = folders.findLast((candidate) => existsSync(join(candidate, "initdb"))) ?? "";
    execFileSync(join(folder, name), options, { cwd: this.#folder, stdio: "ignore", ...this.#owner });
  }

  discard() {
    this.#run("pg_ctl", "stop", "-D", "data", "-m", "immediate");
    rmSync(this.#folder, { recursive: true });
  }
}
