// The conventions of CONTRIBUTING.md that show in one file's syntax, and for which oxlint has no rule.
import ts from "typescript";

const isAssignment = (node) =>
  ts.isBinaryExpression(node) &&
  node.operatorToken.kind >= ts.SyntaxKind.FirstAssignment &&
  node.operatorToken.kind <= ts.SyntaxKind.LastAssignment;

const isComma = (node) => ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.CommaToken;

/** The expression with the parentheses around it. */
const outermost = (node) => (ts.isParenthesizedExpression(node.parent) ? outermost(node.parent) : node);

/** Whether an expression is a statement, or one of the steps in the head of a `for` loop. */
function standsAlone(expression) {
  const node = outermost(expression);
  const { parent } = node;
  if (isComma(parent)) return standsAlone(parent);
  return ts.isExpressionStatement(parent) || (ts.isForStatement(parent) && parent.condition !== node);
}

function isParallelAssignment(node) {
  if (isAssignment(node)) return ts.isArrayLiteralExpression(node.left) && ts.isArrayLiteralExpression(node.right);
  if (!ts.isVariableDeclaration(node) || !node.initializer) return false;
  return ts.isArrayBindingPattern(node.name) && ts.isArrayLiteralExpression(node.initializer);
}

const isPrivateByKeyword = (node) =>
  node.kind === ts.SyntaxKind.PrivateKeyword && !ts.isConstructorDeclaration(node.parent);

const isMisnamedLimit = (node) =>
  ts.isVariableDeclaration(node) && /^(?:MOST|LONGEST|LARGEST|LEAST)_/.test(node.name.getText());

const RULES = [
  [(node) => isAssignment(node) && !standsAlone(node), "an assignment inside an expression; give it a line of its own"],
  [
    (node) => isComma(node) && !ts.isForStatement(node.parent) && !isComma(node.parent),
    "a comma operator; use statements",
  ],
  [isParallelAssignment, "[a, b] = [x, y]; assign one thing a line"],
  [isPrivateByKeyword, "a member that only the compiler keeps private; use #name"],
  [isMisnamedLimit, "a limit's name starts with MAX_ or MIN_"],
];

/** Each node of a source file that breaks a rule, with what to do about it. */
export function syntaxFaults(file) {
  const faults = [];
  function visit(node) {
    for (const [breaks, message] of RULES) if (breaks(node)) faults.push({ node, message });
    ts.forEachChild(node, visit);
  }
  visit(file);
  return faults;
}
