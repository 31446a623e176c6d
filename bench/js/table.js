// Markdown tables on standard output, in the form that ../src/table.rs gives them.

export function table(title, columns, rows) {
  const lines = [columns, ...rows].map((cells) => `| ${cells.join(" | ")} |`);
  lines.splice(1, 0, `|${"---|".repeat(columns.length)}`);
  console.log(`\n### ${title}\n\n${lines.join("\n")}`);
}

const digits = (value) => value.toFixed(value < 100 ? 1 : 0);

function scaled(value, [unit, ...larger]) {
  return value >= 1000 && larger.length ? scaled(value / 1000, larger) : `${digits(value)} ${unit}`;
}

export const time = (seconds) => scaled(seconds * 1e9, ["ns", "µs", "ms", "s"]);
export const size = (bytes) => (bytes < 1000 ? `${Math.round(bytes)} B` : scaled(bytes / 1000, ["kB", "MB", "GB"]));
export const ratio = (value) => `${digits(value)}×`;
export const judged = (text, isMet) => (isMet ? text : `**${text}, missed**`);
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}
