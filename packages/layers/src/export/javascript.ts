import { sizeOf } from '@thalweg/core/internal';
import { loops, type Operand, stridesOf, type View } from './loops.js';
import { type Exportable, type ExportOptions, programOf } from './program.js';
import { ELEMENTWISE, type Program, REDUCTIONS, type Step } from './steps.js';
import { convolutionLoops, poolingLoops } from './window-loops.js';

const ERF = `
function erf(x) {
  if (!(Math.abs(x) < 6)) return Math.sign(x);
  let sum = 0;
  for (let n = 1, term = x; sum + term !== sum; term *= (2 * x * x) / (n += 2)) sum += term;
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}
`;

const CASTS: Readonly<Record<string, (a: string) => string>> = {
  float32: (a) => a,
  int32: (a) => `Math.trunc(${a})`,
  bool: (a) => `${a} !== 0`,
};

const view = ({ name, shape }: Operand, rank?: number): View => ({ name, strides: stridesOf(shape, rank) });
const copy = (to: string, from: string): string => `${to} = ${from}`;

function viewFrom(array: Operand, begin: readonly number[]): View {
  const offset = stridesOf(array.shape).reduce((sum, stride, axis) => sum + stride * begin[axis], 0);
  return { ...view(array), offset };
}

/** The loops run over the batch axes, the rows, the inner axis and the columns. */
function matmul(out: Operand, args: readonly Operand[], transposed: readonly boolean[]): string {
  const rank = out.shape.length;
  const [a, b] = args.map(({ shape }, i) => {
    const strides = stridesOf(shape, rank);
    return transposed[i] ? [...strides.slice(0, -2), ...strides.slice(-2).reverse()] : strides;
  });
  const depth = args[0].shape.at(transposed[0] ? -2 : -1) as number;
  const views = [
    { name: out.name, strides: stridesOf(out.shape).toSpliced(-1, 0, 0) },
    { name: args[0].name, strides: [...a, 0] },
    { name: args[1].name, strides: b.toSpliced(-2, 0, 0) },
  ];
  const sums = loops(out.shape.toSpliced(-1, 0, depth), views, (sum, x, y) => `${sum} += ${x} * ${y}`);
  return `${out.name}.fill(0); ${sums}`;
}

function gather(out: Operand, [x, indices]: readonly Operand[], axis: number): string {
  const [count, inner] = [sizeOf(indices.shape), sizeOf(x.shape.slice(axis + 1))];
  const shape = [sizeOf(x.shape.slice(0, axis)), count, inner];
  const offset = `${inner} * ${indices.name}[${count === 1 ? 0 : 'i1'}]`;
  const from = { name: x.name, strides: [x.shape[axis] * inner, 0, 1], offset };
  return loops(shape, [view({ name: out.name, shape }), from], copy);
}

function concat(out: Operand, parts: readonly Operand[], axis: number): string {
  const strides = stridesOf(out.shape);
  let start = 0;
  const copies = parts.map((part) => {
    const offset = start * strides[axis];
    start += part.shape[axis];
    return loops(part.shape, [{ name: out.name, strides, offset }, view(part)], copy);
  });
  return copies.join(' ');
}

function map(out: Operand, args: readonly Operand[], f: (...args: string[]) => string): string {
  const isFlat = args.every(({ shape }) => [1, sizeOf(out.shape)].includes(sizeOf(shape)));
  const all = [out, ...args].map(({ name, shape }) => ({ name, shape: isFlat ? [sizeOf(shape)] : shape }));
  const views = all.map((operand) => view(operand, all[0].shape.length));
  return loops(all[0].shape, views, (to, ...elements) => copy(to, f(...elements)));
}

/** What fills the step's array. Undefined if there is nothing to compute. */
function statementOf(step: Step, out: Operand, args: readonly Operand[]): string | undefined {
  const [x] = args;
  switch (step.op) {
    case 'map':
      return map(out, args, ELEMENTWISE[step.name]);
    case 'cast':
      return map(out, args, CASTS[step.dtype]);
    case 'broadcast':
      return map(out, args, (a) => a);
    case 'transpose': {
      const strides = step.perm.map((axis) => stridesOf(x.shape)[axis]);
      return loops(out.shape, [view(out), { name: x.name, strides }], copy);
    }
    case 'slice':
      return loops(out.shape, [view(out), viewFrom(x, step.begin)], copy);
    case 'pad':
      return `${out.name}.fill(${args[1].name}[0]); ${loops(x.shape, [viewFrom(out, step.begin), view(x)], copy)}`;
    case 'convolve':
    case 'convolveTransposed':
      return convolutionLoops(step, out, args);
    case 'maxPool':
    case 'averagePool':
      return poolingLoops(step, out, x);
    case 'concat':
      return concat(out, args, step.axis);
    case 'gather':
      return gather(out, args, step.axis);
    case 'matmul':
      return matmul(out, args, step.transposed);
    case 'reduce': {
      const { start, combine } = REDUCTIONS[step.name];
      const combining = loops(x.shape, [view(out), view(x)], (to, a) => copy(to, combine(to, a)));
      return `${out.name}.fill(${start}); ${combining}`;
    }
    default:
      return undefined;
  }
}

function declarationOf(step: Step): string {
  if (step.op === 'input') return `new Float32Array(${sizeOf(step.shape)})`;
  if (step.op === 'reshape') return `t${step.args[0]}`;
  if (step.op !== 'constant') return `new Float64Array(${sizeOf(step.shape)})`;
  if (step.dtype !== 'float32') return `new Int32Array([${step.values.join(',')}])`;
  // Nine digits tell any two float32 apart.
  return `new Float32Array([${Array.from(step.values, (value) => Number(value.toPrecision(9))).join(',')}])`;
}

function moduleText(program: Program): string {
  const operands = program.map(({ shape }, at) => ({ name: `t${at}`, shape }));
  const statements = program.flatMap(
    (step, at) =>
      statementOf(
        step,
        operands[at],
        step.args.map((arg) => operands[arg]),
      ) ?? [],
  );
  const [inputs, outputs] = [program[0], program[program.length - 1]].map(({ shape }) => sizeOf(shape));
  const usesErf = program.some((step) => step.op === 'map' && step.name === 'Erf');
  return `// A network exported by Thalweg. It has no dependencies.

${program.map((step, at) => `const t${at} = ${declarationOf(step)};`).join('\n')}
${usesErf ? ERF : ''}
const steps = [
${statements.map((statement) => `  () => { ${statement} },`).join('\n')}
];

/** The network on one row: from a list of ${inputs} numbers to a list of ${outputs}. */
export function forward(row) {
  if (row?.length !== ${inputs} || !Array.from(row).every((x) => typeof x === 'number')) {
    throw new TypeError('forward: expected one row, as a list of ${inputs} numbers.');
  }
  t0.set(row);
  for (const step of steps) step();
  return Array.from(t${program.length - 1});
}
`;
}

/**
 * The text of an ES module with no dependencies, whose `forward(row)` is the module's, with its present weights.
 * A row with several axes, such as an image, goes in and comes out as a flat list, with the last axis changing fastest.
 */
export function exportJavaScript(module: Exportable, options: ExportOptions = {}): string {
  return moduleText(programOf('exportJavaScript', module, options));
}
