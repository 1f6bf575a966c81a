// Draws the plot of docs/tables.md: `node scripts/plot-tables.js FOLDER > plot.svg`, where FOLDER has `tables/`.
// The query is the page's first, so that the two cannot differ.
import { readFileSync } from "node:fs";
import { DuckDBInstance } from "@duckdb/node-api";

const [WIDTH, LABEL_WIDTH, LONGEST_BAR, TOP, ROW_HEIGHT] = [640, 150, 420, 56, 24];

const page = readFileSync(new URL("../docs/tables.md", import.meta.url), "utf8");
const [, sql] = /^```sql\n([^]*?)^```/m.exec(page);
process.chdir(process.argv[2] ?? ".");
const database = await DuckDBInstance.create(":memory:", { autoinstall_known_extensions: "false" });
const relays = (await (await database.connect()).runAndReadAll(sql)).getRowObjectsJS();

function bar({ nickname, percent, isExit }, index) {
  const top = TOP + index * ROW_HEIGHT;
  const length = Math.round((LONGEST_BAR * percent) / relays[0].percent);
  const label = nickname.replace(/\W/g, "?");
  return `<text x="${LABEL_WIDTH - 8}" y="${top + 13}" text-anchor="end">${label}</text>
<rect x="${LABEL_WIDTH}" y="${top}" width="${length}" height="18" fill="${isExit ? "#d55e00" : "#0072b2"}"/>
<text x="${LABEL_WIDTH + length + 6}" y="${top + 13}">${percent.toFixed(1)}%</text>`;
}

const height = TOP + relays.length * ROW_HEIGHT + 12;
console.log(`<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="13">
<rect width="100%" height="100%" fill="white"/>
<text x="16" y="24" font-weight="bold">Share of consensus weight</text>
<text x="16" y="42">Exits are orange, and other relays blue.</text>
${relays.map(bar).join("\n")}
</svg>`);
