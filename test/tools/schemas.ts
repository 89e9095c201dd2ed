/** The result schemas of ethereum/execution-apis, which are kept outside the project. */
import { existsSync, readFileSync } from 'node:fs';
import { Ajv } from 'ajv';

const FILE = new URL('../../../shared/vectors/execution-apis.json', import.meta.url);

export const specification = existsSync(FILE) ? JSON.parse(readFileSync(FILE, 'utf8')) : undefined;

const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });

function resultSchemas() {
  const schemas = new Map<string, object>(
    specification.methods.map(({ name, result }) => [name, result.schema]),
  );
  // As published, an empty list matches both alternatives, and so fails.
  const results = specification.components.schemas.FilterResults;
  specification.components.schemas.FilterResults = { anyOf: results.oneOf };
  // As published, the method has no form for a transaction that is not in a block yet.
  const executed = schemas.get('eth_getTransactionByHash');
  schemas.set('eth_getTransactionByHash', { anyOf: [executed, ref('PendingTransactionInfo')] });
  schemas.set('eth_sendRawTransactionSync', ref('ReceiptInfo'));
  return schemas;
}

const schemas = specification ? resultSchemas() : new Map();
const ajv = new Ajv({ strict: false, inlineRefs: false });
const validators = new Map();

/** The published schemas of the trace methods accept anything, for the sake of named tracers. */
function schemaOf(method: string, params) {
  const isTrace = method === 'debug_traceTransaction' || method === 'debug_traceCall';
  if (isTrace && !params.at(-1)?.tracer) return ['structLogs', ref('OpcodeTransactionTrace')];
  return [method, schemas.get(method)];
}

/** What is wrong with a result: '' if nothing, and undefined if there is no schema for it. */
export function faultOf(method: string, params, result): string | undefined {
  const [name, schema] = schemaOf(method, params);
  if (!specification || !schema) return undefined;
  if (!validators.has(name)) {
    validators.set(name, ajv.compile({ ...schema, components: specification.components }));
  }
  const validate = validators.get(name);
  return validate(result) ? '' : ajv.errorsText(validate.errors);
}
