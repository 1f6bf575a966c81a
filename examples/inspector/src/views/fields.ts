// Any parsed value as names and values. What is long or nested is drawn only when it is opened.
import type { Json } from "onionwire/bytes";
import { fill, h } from "../dom.js";
import { clip, count, number } from "../format.js";

const PAGE = 200;
const SHORT = 130;
const isScalar = (value: Json): value is Exclude<Json, object> => typeof value !== "object" || value === null;

function folded(summary: string, content: () => HTMLElement): HTMLElement {
  const details = h("details", {}, h("summary", {}, summary));
  details.addEventListener("toggle", () => details.append(content()), { once: true });
  return details;
}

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
    if (text.length <= SHORT) return h("span", {}, text);
    return folded(clip(text.split("\n", 1)[0]!, 48), () => h("div", "long", clip(text, 1_000_000)));
  }
  if (Object.keys(value).length === 0) return h("span", "muted", "none");
  if (!Array.isArray(value)) return folded(clip(preview(value), 80), () => fieldsView(value));
  if (value.length <= 16 && value.every((member) => isScalar(member) && String(member).length <= SHORT))
    return h("span", "chips", ...value.map((member) => h("span", {}, `${member as string}`)));
  return folded(count(value.length, "item"), () => fieldsView(value));
}

/** The members of an object or a list, a page at a time. */
export function fieldsView(value: Json): HTMLElement {
  const members = Object.entries(value ?? {}) as [string, Json][];
  const list = h("dl", "fields");
  const more = h("button", { onclick: showPage });
  let shown = 0;
  function showPage(): void {
    for (const [name, member] of members.slice(shown, shown + PAGE))
      list.append(h("dt", {}, clip(name, SHORT)), h("dd", "mono", valueView(member)));
    shown += PAGE;
    more.hidden = shown >= members.length;
    fill(more, !more.hidden && `Show more (${number(members.length - shown)} left)`);
  }
  showPage();
  return h("div", {}, list, more);
}
