import { h } from "../dom.js";
import type { Problem } from "../model.js";

/** An error above the lines or bytes that it points at. */
export function problemView({ code, message, hint, excerpt }: Problem): HTMLElement {
  const lines = excerpt.map(({ label, before, fault, after }) =>
    h(
      "div",
      fault === undefined ? "" : "at-fault",
      h("span", "gutter", label),
      h("span", {}, before, fault !== undefined && h("mark", {}, fault), after),
    ),
  );
  return h(
    "section",
    { className: "card problem", role: "alert" },
    h("p", "headline", h("span", "badge bad", code), h("span", {}, message)),
    hint && h("p", "muted", hint),
    lines.length > 0 && h("div", "excerpt mono", ...lines),
  );
}
