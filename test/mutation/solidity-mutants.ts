/** Finds what refuses, verifies or persists in a Solidity file. */
import { createRequire } from 'node:module';
import { Mutants, type Mutant } from './mutant.js';

const WRITES = /^(delete |\+\+|--)|(\+\+|--|\.pop\(\))$|\.push\(/;

function parse(source: string) {
  // The compiler counts bytes, so every character must be one.
  const content = source.replace(/[^\n -~]/g, '?');
  const settings = { stopAfter: 'parsing', outputSelection: { '*': { '': ['ast'] } } };
  const input = { language: 'Solidity', sources: { main: { content } }, settings };
  const solc = createRequire(import.meta.url)('solc');
  return JSON.parse(solc.compile(JSON.stringify(input))).sources.main.ast;
}

function* descendants(node) {
  for (const child of Object.values<object>(node)) {
    if (!child || typeof child !== 'object') continue;
    if ('nodeType' in child) yield child;
    yield* descendants(child);
  }
}

function operandsOf(node, operator: string) {
  if (node.operator !== operator) return [node];
  return [node.leftExpression, node.rightExpression].flatMap((side) => operandsOf(side, operator));
}

export function solidityMutants(source: string): Mutant[] {
  const mutants = new Mutants(source);
  const spanOf = ({ src }): [number, number] => {
    const [start, length] = src.split(':').map(Number);
    return [start, start + length];
  };
  const textOf = (node) => source.slice(...spanOf(node));

  for (const routine of descendants(parse(source))) {
    if (!['FunctionDefinition', 'ModifierDefinition'].includes(routine.nodeType)) continue;
    const owner = routine.name || routine.kind;
    const add = (nodes, change) => nodes.forEach((n) => mutants.add(owner, ...spanOf(n), change));
    const nodes = [...descendants(routine)];
    const locals = nodes.filter(({ nodeType }) => nodeType === 'VariableDeclaration');
    const isPredicate = /^\(bool\b[^,]*$/.test(textOf(routine.returnParameters ?? routine));
    const mayWrite = !['view', 'pure'].includes(routine.stateMutability);

    for (const node of nodes) {
      if (node.nodeType === 'FunctionCall' && node.expression.name === 'require') {
        add(operandsOf(node.arguments[0], '&&'), 'always holds');
      } else if (node.nodeType === 'IfStatement') {
        const last = node.trueBody.statements?.at(-1) ?? node.trueBody;
        const refuses = /^(revert|continue|break|return( false)?;?$)/.test(textOf(last));
        if (refuses) add(operandsOf(node.condition, '||'), 'never holds');
      } else if (node.nodeType === 'Return' && isPredicate && node.expression.kind !== 'bool') {
        add(operandsOf(node.expression, '&&'), 'always holds');
      } else if (
        node.nodeType === 'VariableDeclarationStatement' &&
        node.initialValue?.operator === '&&'
      ) {
        add(operandsOf(node.initialValue, '&&'), 'always holds');
      } else if (node.nodeType === 'ExpressionStatement' && mayWrite) {
        const [start, end] = spanOf(node);
        const text = textOf(node);
        const writes = node.expression.nodeType === 'Assignment' || WRITES.test(text);
        const [target] = /\w+/.exec(text.replace(/^delete /, ''));
        const isImmutable = new RegExp(`immutable ${target}\\b`).test(source);
        const local = locals.find(({ name }) => name === target);
        const isThroughPointer =
          local?.storageLocation === 'storage' &&
          new RegExp(`^\\W*(delete )?${target}[.[]`).test(text);
        const persists = writes && !isImmutable && (!local || isThroughPointer);
        if (persists && source[end] === ';') mutants.add(owner, start, end + 1, 'is left out');
      }
    }
  }
  return mutants.all;
}
