/** Finds what refuses, verifies or persists in a TypeScript file. */
import ts from 'typescript';
import { Mutants, type Mutant } from './mutant.js';

const { AmpersandAmpersandToken: AND, BarBarToken: OR } = ts.SyntaxKind;

/** What a function gives back when it declines: a verdict, nothing, or its input unchanged. */
const REFUSAL =
  /^(throw |continue|break|return( ('reject'|'ignore'|'early'|false|undefined|\[\]))?;)/;
const VERIFIES = /(^|\.)(\w*[vV]erify\w*|equalBytes|isValid\w*|isSound)$/;
const THROWS = /^assert\b|(^|\.)(check|require|verify|ensure)\w*$/;
const PERSISTS =
  /(^|\.)(keep(?!Only)\w*|remember|update|write|defer|flush|deferred\.set|writes\.push)$/;
const IS_TEST = /^[!(]|[=!]==|[<>]=? |\b(is|has|may)[A-Z(]|\.(every|some|includes)\(|^equal|erify/;

function operandsOf(node: ts.Expression, operator: ts.SyntaxKind): ts.Expression[] {
  if (ts.isParenthesizedExpression(node)) return operandsOf(node.expression, operator);
  if (!ts.isBinaryExpression(node) || node.operatorToken.kind !== operator) return [node];
  return [node.left, node.right].flatMap((side) => operandsOf(side, operator));
}

function refuses(statement: ts.Statement): boolean {
  const last = ts.isBlock(statement) ? statement.statements.at(-1) : statement;
  const text = last?.getText() ?? '';
  const inputs = ts.findAncestor(statement, ts.isFunctionLike)?.parameters ?? [];
  return REFUSAL.test(text) || inputs.some(({ name }) => text === `return ${name.getText()};`);
}

function ownerOf(node: ts.Node): string {
  const owner = ts.findAncestor(
    node,
    (each) => ts.isFunctionLike(each) && !ts.isArrowFunction(each),
  );
  return owner ? ((owner as ts.FunctionDeclaration).name?.getText() ?? 'constructor') : 'module';
}

export function typescriptMutants(source: string): Mutant[] {
  const mutants = new Mutants(source);
  const add = (nodes: ts.Node[], change) => {
    for (const node of nodes) mutants.add(ownerOf(node), node.getStart(), node.getEnd(), change);
  };

  function visit(node: ts.Node): void {
    if (ts.isIfStatement(node) && refuses(node.thenStatement)) {
      add(operandsOf(node.expression, OR), 'never holds');
    } else if (ts.isConditionalExpression(node)) {
      const [yes, no] = [node.whenTrue, node.whenFalse].map((side) =>
        /^('reject'|'early'|undefined)$/.test(side.getText()),
      );
      if (no) add(operandsOf(node.condition, AND), 'always holds');
      else if (yes) add(operandsOf(node.condition, OR), 'never holds');
    } else if (ts.isReturnStatement(node) && node.expression) {
      const isPredicate = ts.findAncestor(node, ts.isFunctionLike)?.type?.getText() === 'boolean';
      const isConstant = /^(true|false)$/.test(node.expression.getText());
      if (isPredicate && !isConstant) add(operandsOf(node.expression, AND), 'always holds');
    } else if (ts.isExpressionStatement(node) && ts.isCallExpression(node.expression)) {
      const callee = node.expression.expression.getText();
      if (THROWS.test(callee)) add([node], 'never fails');
      else if (PERSISTS.test(callee)) add([node], 'is left out');
    } else if (ts.isBinaryExpression(node) && node.operatorToken.kind === AND) {
      const operands = operandsOf(node, AND);
      const isNamed = ts.isVariableDeclaration(node.parent) || ts.isArrowFunction(node.parent);
      if (isNamed && IS_TEST.test(operands.at(-1).getText())) add(operands, 'always holds');
    } else if (ts.isCallExpression(node) && VERIFIES.test(node.expression.getText())) {
      const isCovered = ts.isPrefixUnaryExpression(node.parent) && isMutated(node.parent);
      if (!isCovered && !ts.isExpressionStatement(node.parent)) add([node], 'always holds');
    }
    ts.forEachChild(node, visit);
  }

  const isMutated = (node: ts.Node) =>
    mutants.all.some(({ start, end }) => start === node.getStart() && end === node.getEnd());
  visit(ts.createSourceFile('source.ts', source, ts.ScriptTarget.Latest, true));
  return mutants.all;
}
