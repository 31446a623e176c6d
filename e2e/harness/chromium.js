// Finds the system's Chromium for Playwright. It is JavaScript so that the benchmarks can load it too.
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { env } from "node:process";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

export function launchOptions() {
  const folders = (env.PATH ?? "").split(delimiter);
  const onPath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  const executablePath = env.CHROMIUM || onPath;
  if (!executablePath) {
    throw new Error(`none of ${NAMES.join(", ")} is on PATH; install one, or set CHROMIUM to its path`);
  }
  // Playwright itself turns off first-run pages, background networking, component updates and sync.
  return { executablePath, args: ["--disable-gpu", "--disable-quic"] };
}
