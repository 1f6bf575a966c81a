import { badge, h } from "../dom.js";
import { count } from "../format.js";
import type { Judgement } from "../model.js";

const MAX_CHECKS = 200;

function checkView({ name, subject, nickname, status, detail }: Judgement["checks"][number]): HTMLElement {
  const words = h(
    "div",
    {},
    nickname ?? name,
    subject && h("small", "mono muted", subject),
    detail && h("small", {}, detail),
  );
  return h("li", {}, badge(status), words);
}

/** A document's verdict, above each check that went into it. */
export function verdictView({ status, summary, hint, checks }: Judgement): HTMLElement {
  return h(
    "section",
    `card verdict ${status}`,
    h("p", "headline", badge(status), h("span", {}, summary)),
    hint && h("p", "muted", hint),
    checks.length > 0 && h("ul", "checks", ...checks.slice(0, MAX_CHECKS).map(checkView)),
    checks.length > MAX_CHECKS && h("p", "muted", `and ${count(checks.length - MAX_CHECKS, "more check")}`),
  );
}
