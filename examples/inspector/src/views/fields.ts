// Any parsed value as names and values. What is long or nested is drawn only when it is opened.
import type { Json } from "onionwire/bytes";
import { fill, h } from "../dom.js";
import { clip, count, number } from "../format.js";

/** How many members are drawn at a time. */
const PAGE_MEMBERS = 200;
/** In characters. A longer value is folded, and even when it is opened no more than `MAX_LONG_LENGTH` is shown. */
const MAX_SHORT_LENGTH = 130;
const MAX_LONG_LENGTH = 1_000_000;
/** A list of up to this many short values is shown whole. */
const MAX_CHIPS = 16;

type Scalar = Exclude<Json, object>;
const isScalar = (value: Json): value is Scalar => typeof value !== "object" || value === null;
const isShort = (value: Scalar): boolean => String(value).length <= MAX_SHORT_LENGTH;

/** A summary that opens to show `content`, which is made only then. */
function folded(summary: string, content: () => HTMLElement): HTMLElement {
  const details = h("details", {}, h("summary", {}, summary));
  details.addEventListener("toggle", () => details.append(content()), { once: true });
  return details;
}

/** The start of a value, on one line. */
function preview(value: Json, depth = 0): string {
  if (isScalar(value)) return clip(String(value), 44).replaceAll("\n", " ");
  if (depth > 1) return "…";
  if (Array.isArray(value))
    return value
      .slice(0, 6)
      .map((member) => preview(member, depth + 1))
      .join(",");
  return Object.entries(value)
    .slice(0, 8)
    .map(([name, member]) => `${name} ${preview(member, depth + 1)}`)
    .join(" · ");
}

function valueView(value: Json): HTMLElement {
  if (isScalar(value)) {
    const text = String(value);
    if (isShort(value)) return h("span", {}, text);
    const [firstLine = ""] = text.split("\n", 1);
    return folded(clip(firstLine, 48), () => h("div", "long", clip(text, MAX_LONG_LENGTH)));
  }
  if (Object.keys(value).length === 0) return h("span", "muted", "none");
  if (!Array.isArray(value)) return folded(clip(preview(value), 80), () => fieldsView(value));
  if (value.length <= MAX_CHIPS && value.every(isScalar) && value.every(isShort))
    return h("span", "chips", ...value.map((member) => h("span", {}, String(member))));
  return folded(count(value.length, "item"), () => fieldsView(value));
}

/** The members of an object or a list, a page at a time. */
export function fieldsView(value: Json): HTMLElement {
  const members = isScalar(value) ? [] : Object.entries<Json>(value);
  const list = h("dl", "fields");
  const more = h("button", { onclick: showPage });
  let shown = 0;
  function showPage(): void {
    for (const [name, member] of members.slice(shown, shown + PAGE_MEMBERS))
      list.append(h("dt", {}, clip(name, MAX_SHORT_LENGTH)), h("dd", "mono", valueView(member)));
    shown += PAGE_MEMBERS;
    more.hidden = shown >= members.length;
    fill(more, !more.hidden && `Show more (${number(members.length - shown)} left)`);
  }
  showPage();
  return h("div", {}, list, more);
}
