// Marks each mutant's place in a source file, so that one run shows which tests could notice which mutant.
import ts from "typescript";

const isArrowBody = (node) => ts.isArrowFunction(node.parent) && node.parent.body === node && !ts.isBlock(node);

/** The texts to put before and after a node. `mutationProbe` is the global that record-probes.js defines. */
function probeFor({ id, node, mattersIf }) {
  if (mattersIf === "throws") return { node, before: `mutationProbe.throws(${id}, () => `, after: ")" };
  if (mattersIf !== "reached") return { node, before: `mutationProbe.${mattersIf}(${id}, `, after: ")" };
  const isStep = (each) => ts.isStatement(each) && !ts.isBlock(each);
  const place = ts.findAncestor(node, (each) => isStep(each) || isArrowBody(each));
  if (isArrowBody(place)) return { node: place, before: `(mutationProbe.reached(${id}), `, after: ")" };
  // Braces would end the scope of a declaration, but the lone branch of an `if` needs them.
  if (place.parent.statements) return { node: place, before: `mutationProbe.reached(${id}); `, after: "" };
  return { node: place, before: `{ mutationProbe.reached(${id}); `, after: " }" };
}

/** A file's text, with a probe for each of its mutants. It behaves as it did. */
export function withProbes(text, mutants) {
  const outermostFirst = mutants.map(probeFor).sort((a, b) => b.node.getWidth() - a.node.getWidth());
  const openings = outermostFirst.map(({ node, before }) => ({ at: node.getStart(), text: before }));
  const closings = outermostFirst.map(({ node, after }) => ({ at: node.end, text: after })).reverse();
  const insertions = [...closings, ...openings].sort((a, b) => a.at - b.at);
  const pieces = insertions.map(
    (insertion, i) => text.slice(insertions[i - 1]?.at ?? 0, insertion.at) + insertion.text,
  );
  return pieces.join("") + text.slice(insertions.at(-1).at);
}
