// Writes .br and .gz beside each wasm, script and style file in a folder, so that the server never compresses them.
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { brotliCompressSync, gzipSync } from "node:zlib";

const folder = process.argv[2];
const kilobytes = (bytes) => `${Math.round(bytes / 1000)} kB`;

let [plain, compressed] = [0, 0];
for (const name of readdirSync(folder, { recursive: true }).filter((name) => /\.(wasm|js|css)$/.test(name))) {
  const path = join(folder, name);
  const content = readFileSync(path);
  const brotli = brotliCompressSync(content);
  writeFileSync(`${path}.br`, brotli);
  writeFileSync(`${path}.gz`, gzipSync(content, { level: 9 }));
  plain += content.length;
  compressed += brotli.length;
}
console.error(`The console is ${kilobytes(plain)}, or ${kilobytes(compressed)} with Brotli`);
