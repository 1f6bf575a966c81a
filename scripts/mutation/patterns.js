// Finds the checks in a source file by their shape.
import ts from "typescript";

const { AmpersandAmpersandToken: AND, BarBarToken: OR } = ts.SyntaxKind;

/** Calls that report to a Checker, or throw, in the code that verifies documents. */
const VERIFYING_CALL = /^(refuse|check(Certificat\w+|\w*Dates)|require(Lifetime|Schedule|Sorted|Unexpired))$/;
/** Calls that are made only so that they may throw. `must` is left to the test of every export's arguments. */
const THROWING_CALL = /^(this\.#)?(require|check|validate)([A-Z]\w*)?$|\.throwIfAborted$/;
const REFUSING_RETURN = /^return (false|undefined|["`])/;
const REFUSING_CALL = /^(return (void )?)?([\w.]+\.|this\.#)?(fail|reject)\(/;

/** A condition, and each operand of it that is joined by `operator`. */
function withOperands(node, operator) {
  const split = (part) =>
    ts.isBinaryExpression(part) && part.operatorToken.kind === operator
      ? [part.left, part.right].flatMap(split)
      : [part];
  return new Set([node, ...split(node)]);
}

function refuses(statement) {
  const last = ts.isBlock(statement) ? statement.statements.at(-1) : statement;
  if (!last) return false;
  return ts.isThrowStatement(last) || REFUSING_RETURN.test(last.getText()) || REFUSING_CALL.test(last.getText());
}

/** The condition is still evaluated, since some decode a value as they test it. */
const neverTrue = (node) => ({ node, to: `((${node.getText()}) && false)`, shown: "false", mattersIf: "truthy" });
const neverFalse = (node) => ({ node, to: `((${node.getText()}) || true)`, shown: "true", mattersIf: "falsy" });

function* breakagesOfIf({ expression, thenStatement, elseStatement }, guards) {
  if (guards && refuses(thenStatement)) {
    for (const part of withOperands(expression, OR)) yield neverTrue(part);
  } else if (thenStatement.getText().startsWith("refuse(")) {
    // Removing the call itself stands for the whole condition.
    for (const part of withOperands(expression, OR)) if (part !== expression) yield neverTrue(part);
  }
  if (guards && elseStatement && ts.isThrowStatement(elseStatement))
    yield { node: elseStatement, to: ";", shown: "nothing", mattersIf: "reached" };
}

function* breakagesOfCall(node, guards) {
  const name = node.expression.getText();
  const args = node.arguments;
  if (name === "check.require") {
    for (const part of withOperands(args[1], AND)) yield neverFalse(part);
  } else if (name === "check.ed25519") {
    yield { node, to: `check.require(${args[0].getText()}, true, "")`, mattersIf: "reached" };
  } else if (name === "check.period") {
    for (const bound of args.slice(2))
      if (bound.getText() !== "undefined") yield { node: bound, to: "undefined", mattersIf: "reached" };
  } else if (VERIFYING_CALL.test(name)) {
    yield { node, to: "undefined", mattersIf: "reached" };
  } else if (guards && THROWING_CALL.test(name) && ts.isExpressionStatement(node.parent)) {
    yield { node, to: "undefined", mattersIf: "throws" };
  }
}

/**
 * The ways to switch off each check under a node. `to` takes the place of `node`, and `mattersIf` says what the
 * original must do in a test for the change to make any difference there.
 */
export function breakagesUnder(root, guards) {
  const found = [];
  (function visit(node) {
    if (ts.isIfStatement(node)) found.push(...breakagesOfIf(node, guards));
    if (ts.isCallExpression(node)) found.push(...breakagesOfCall(node, guards));
    ts.forEachChild(node, visit);
  })(root);
  return found;
}
