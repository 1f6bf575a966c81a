// Finds the checks that scripts/mutants.js names by their text.
import ts from "typescript";

/** What a formatter adds and removes: white space, and a comma before a closing bracket. */
const LAYOUT = String.raw`(?:\s|,(?=\s*[)\]}]))*`;

function patternOf(text) {
  const characters = text.replace(new RegExp(LAYOUT, "g"), "").split("");
  return new RegExp(characters.map((character) => character.replace(/\W/, "\\$&")).join(LAYOUT), "g");
}

function smallestNodeAround(node, start, end) {
  const inner = ts.forEachChild(node, (child) => (child.getStart() <= start && end <= child.end ? child : undefined));
  return inner ? smallestNodeAround(inner, start, end) : node;
}

/** A breakage for each place where `from` stands, however it is laid out. */
export function replacementsIn(file, from, to) {
  return Array.from(file.text.matchAll(patternOf(from)), (match) => {
    const start = match.index;
    const end = start + match[0].length;
    const node = smallestNodeAround(file, start, end);
    const isWholeExpression = ts.isExpression(node) && node.getStart() === start && node.end === end;
    if (isWholeExpression && to === "true") return { node, to, mattersIf: "falsy" };
    if (isWholeExpression && to === "false") return { node, to, mattersIf: "truthy" };
    // The text may run over several statements, of which the first is reached first.
    return { node: smallestNodeAround(file, start, start + 1), start, end, to, mattersIf: "reached" };
  });
}
