/** Writes WebAssembly's binary format, as far as the EVM needs it. */

export const I32 = 0x7f;
export const I64 = 0x7e;
export const F64 = 0x7c;
export type ValueType = typeof I32 | typeof I64 | typeof F64;

export interface Signature {
  readonly params: readonly ValueType[];
  readonly results: readonly ValueType[];
}

export interface Local {
  readonly index: number;
}

/** A place that a branch can go to: a block's end, or a loop's start. */
export interface Label {
  readonly depth: number;
}

/** Instructions. A number is a byte, a bigint is an i64 constant, and a local is its value. */
export type Code = number | bigint | Local | readonly Code[];

function unsigned(value: number): number[] {
  return value < 0x80 ? [value] : [(value & 0x7f) | 0x80, ...unsigned(value >>> 7)];
}

function signed(value: bigint): number[] {
  const byte = Number(value & 0x7fn);
  return value >= -0x40n && value < 0x40n ? [byte] : [byte | 0x80, ...signed(value >> 7n)];
}

function operator(...opcode: number[]): (...operands: Code[]) => Code {
  return (...operands) => [operands, opcode];
}

/** Accesses claim no alignment. */
function load(...opcode: number[]): (address: Code, offset?: number) => Code {
  return (address, offset = 0) => [address, opcode, 0, unsigned(offset)];
}

function store(...opcode: number[]): (address: Code, offset: number, value: Code) => Code {
  return (address, offset, value) => [address, value, opcode, 0, unsigned(offset)];
}

export const i32 = {
  const: (value: number): Code => [0x41, signed(BigInt(value))],
  load: load(0x28),
  load8: load(0x2d),
  store: store(0x36),
  eqz: operator(0x45),
  eq: operator(0x46),
  ne: operator(0x47),
  ltS: operator(0x48),
  ltU: operator(0x49),
  gtS: operator(0x4a),
  gtU: operator(0x4b),
  add: operator(0x6a),
  sub: operator(0x6b),
  and: operator(0x71),
  or: operator(0x72),
  shl: operator(0x74),
  shrU: operator(0x76),
  wrap: operator(0xa7),
};

export const i64 = {
  load: load(0x29),
  load32: load(0x35),
  store: store(0x37),
  store8: store(0x3c),
  store32: store(0x3e),
  eqz: operator(0x50),
  eq: operator(0x51),
  ne: operator(0x52),
  ltS: operator(0x53),
  ltU: operator(0x54),
  gtU: operator(0x56),
  clz: operator(0x79),
  add: operator(0x7c),
  sub: operator(0x7d),
  mul: operator(0x7e),
  divU: operator(0x80),
  remU: operator(0x82),
  and: operator(0x83),
  or: operator(0x84),
  xor: operator(0x85),
  shl: operator(0x86),
  shrS: operator(0x87),
  shrU: operator(0x88),
  extend: operator(0xad),
  truncate: operator(0xb0),
};

export const f64 = { load: load(0x2b), store: store(0x39), convert: operator(0xb9) };

const SIMD = 0xfd;
const REVERSED_LANES = Array.from({ length: 16 }, (_, lane) => 15 - lane);

export const v128 = {
  load: load(SIMD, 0x00),
  store: store(SIMD, 0x0b),
  reverseBytes: (value: Code): Code => [value, SIMD, 0x0c, REVERSED_LANES, SIMD, 0x0e],
  pair: (low: Code, high: Code): Code => [low, SIMD, 0x12, high, SIMD, 0x1e, 1],
  lane: (value: Code, lane: 0 | 1): Code => [value, SIMD, 0x1d, lane],
};

export const memory = {
  pages: [0x3f, 0] as Code,
  grow: operator(0x40, 0),
  /** Takes the destination, the source and the length. */
  copy: operator(0xfc, 0x0a, 0, 0),
  /** Takes the destination, the byte and the length. */
  fill: operator(0xfc, 0x0b, 0),
};

/** Takes the value if true, the value if false, and the condition. */
export const select = operator(0x1b);
export const returning = operator(0x0f);
export const TRAP: Code = 0x00;

export function call(index: number, ...operands: Code[]): Code {
  return [operands, 0x10, unsigned(index)];
}

const [BLOCK, LOOP, IF, END, BR, BR_IF, BR_TABLE] = [0x02, 0x03, 0x04, 0x0b, 0x0c, 0x0d, 0x0e];
const [LOCAL_GET, LOCAL_SET, I64_CONST, NO_RESULT] = [0x20, 0x21, 0x42, 0x40];

function flatten(code: Code, bytes: number[]): number[] {
  if (typeof code === 'number') bytes.push(code);
  else if (typeof code === 'bigint') bytes.push(I64_CONST, ...signed(BigInt.asIntN(64, code)));
  else if ('index' in code) bytes.push(LOCAL_GET, ...unsigned(code.index));
  else for (const part of code) flatten(part, bytes);
  return bytes;
}

/** The body of one function. */
export class FunctionWriter {
  private readonly bytes: number[] = [];
  private readonly locals: ValueType[] = [];
  private readonly temporaries: Local[] = [];
  private usedTemporaries = 0;
  private depth = 0;

  constructor(readonly signature: Signature) {}

  param(index: number): Local {
    return { index };
  }

  local(type: ValueType, initial?: Code): Local {
    const local = { index: this.signature.params.length + this.locals.push(type) - 1 };
    if (initial !== undefined) this.set(local, initial);
    return local;
  }

  /** An i64 that keeps this value until `releaseTemporaries`. */
  temporary(value: Code): Local {
    const local = (this.temporaries[this.usedTemporaries++] ??= this.local(I64));
    this.set(local, value);
    return local;
  }

  releaseTemporaries(): void {
    this.usedTemporaries = 0;
  }

  emit(...code: Code[]): void {
    flatten(code, this.bytes);
  }

  set(local: Local, value: Code): void {
    this.emit(value, LOCAL_SET, unsigned(local.index));
  }

  block(body: (end: Label) => void): void {
    body(this.open(BLOCK));
    this.close();
  }

  loop(body: (start: Label) => void): void {
    body(this.open(LOOP));
    this.close();
  }

  if(condition: Code, body: () => void): void {
    this.emit(condition);
    this.open(IF);
    body();
    this.close();
  }

  while(condition: Code, body: (end: Label) => void): void {
    this.block((end) =>
      this.loop((start) => {
        this.branchIf(end, i32.eqz(condition));
        body(end);
        this.branch(start);
      }),
    );
  }

  branch(label: Label): void {
    this.emit(BR, this.distanceTo(label));
  }

  branchIf(label: Label, condition: Code): void {
    this.emit(condition, BR_IF, this.distanceTo(label));
  }

  /**
   * Goes to the case with the selector's value, or else past them all. A case falls through into
   * the next, and can branch to a later one by its label.
   */
  switch<T>(
    selector: Code,
    cases: ReadonlyMap<number, T>,
    write: (item: T, labels: ReadonlyMap<number, Label>) => void,
  ): void {
    this.block((end) => {
      const values = [...cases.keys()];
      const labels = new Map(values.toReversed().map((value) => [value, this.open(BLOCK)]));
      const length = Math.max(-1, ...values) + 1;
      const table = Array.from({ length }, (_, value) => this.distanceTo(labels.get(value) ?? end));
      this.emit(selector, BR_TABLE, vector(table), this.distanceTo(end));
      for (const [value, item] of cases) {
        this.close();
        labels.delete(value);
        write(item, labels);
      }
    });
  }

  encode(): Uint8Array {
    const locals = flatten(vector(this.locals.map((type) => [1, type])), []);
    return sized(Uint8Array.from(locals), Uint8Array.from(this.bytes), Uint8Array.of(END));
  }

  private open(kind: number): Label {
    this.emit(kind, NO_RESULT);
    return { depth: ++this.depth };
  }

  private close(): void {
    this.emit(END);
    this.depth--;
  }

  private distanceTo(label: Label): Code {
    return unsigned(this.depth - label.depth);
  }
}

export interface ModuleParts {
  /** They take the first function indexes. The module also imports its memory, as `memory`. */
  readonly imports: readonly { readonly name: string; readonly signature: Signature }[];
  readonly functions: readonly { readonly name?: string; readonly body: FunctionWriter }[];
}

/** The namespace of every import. */
export const IMPORTS = 'evm';

const HEADER = Uint8Array.of(0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0);
const SECTION = { types: 1, imports: 2, functions: 3, exports: 7, code: 10 };
const [FUNCTION_TYPE, FUNCTION_KIND, MEMORY_KIND] = [0x60, 0, 2];

/** A function with a name is exported under it. Each function has the type of its own index. */
export function encodeModule({ imports, functions }: ModuleParts): Uint8Array {
  const signatures = [...imports, ...functions.map(({ body }) => body)].map(({ signature }) => [
    [FUNCTION_TYPE, vector(signature.params), vector(signature.results)],
  ]);
  const imported = imports.map(({ name }, i) => [
    text(IMPORTS),
    text(name),
    FUNCTION_KIND,
    unsigned(i),
  ]);
  const anyMemory = [text(IMPORTS), text('memory'), MEMORY_KIND, 0, 0];
  const indexOf = (position: number): Code => unsigned(imports.length + position);
  const exported = functions.flatMap(({ name }, position) =>
    name === undefined ? [] : [[text(name), FUNCTION_KIND, indexOf(position)]],
  );
  return Buffer.concat([
    HEADER,
    section(SECTION.types, vector(signatures)),
    section(SECTION.imports, vector([...imported, anyMemory])),
    section(SECTION.functions, vector(functions.map((_, position) => indexOf(position)))),
    section(SECTION.exports, vector(exported)),
    section(
      SECTION.code,
      unsigned(functions.length),
      ...functions.map(({ body }) => body.encode()),
    ),
  ]);
}

function vector(items: readonly Code[]): Code {
  return [unsigned(items.length), items];
}

function text(name: string): Code {
  return vector([...Buffer.from(name)]);
}

function section(id: number, head: Code, ...rest: Uint8Array[]): Uint8Array {
  return Buffer.concat([Uint8Array.of(id), sized(Uint8Array.from(flatten(head, [])), ...rest)]);
}

function sized(...parts: Uint8Array[]): Uint8Array {
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  return Buffer.concat([Uint8Array.from(unsigned(length)), ...parts]);
}
