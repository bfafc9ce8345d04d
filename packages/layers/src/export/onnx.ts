import { ThalwegError } from '@thalweg/core';
import { requireOneOf } from '@thalweg/core/internal';
import * as file from './onnx-file.js';
import { type Exportable, type ExportOptions, programOf } from './program.js';
import { type Program, type RowStep, type Sliding, sizeOf } from './steps.js';

/** An ONNX model of opset 19, built node by node. Each call that makes a value gives its name. */
export interface OnnxGraph {
  input(name: string, type: file.OnnxType, shape: file.OnnxShape): string;
  /** By default a vector. */
  constant(
    type: file.OnnxType,
    values: ArrayLike<number> | readonly string[],
    shape?: readonly number[],
  ): string;
  /** An operator with one output. Attributes are whole numbers, or lists of them. */
  node(operator: string, inputs: readonly string[], attributes?: file.OnnxAttributes): string;
  cast(value: string, type: file.OnnxType): string;
  /** The module's `forward` of `x`, which is float32 `[n, ...inputs]`. */
  apply(module: Exportable, x: string, options?: ExportOptions): string;
  output(name: string, type: file.OnnxType, shape: file.OnnxShape, value: string): void;
  encode(): Uint8Array;
}

const requireType = requireOneOf(Object.keys(file.TYPES));

const SLIDING_OPERATORS = {
  convolve: 'Conv',
  convolveTransposed: 'ConvTranspose',
  maxPool: 'MaxPool',
  averagePool: 'AveragePool',
};

/** ONNX has channels first. A runtime cancels the transposes between one such operator and the next. */
function addSliding({ node }: OnnxGraph, step: Extract<RowStep, Sliding>, [x, kernel]: string[]): string {
  const inputs = [node('Transpose', [x], { perm: [0, 3, 1, 2] })];
  if (kernel) inputs.push(node('Transpose', [kernel], { perm: [3, 2, 0, 1] }));
  const y = node(SLIDING_OPERATORS[step.op], inputs, {
    kernel_shape: step.taps,
    strides: step.strides,
    ...('groups' in step && { dilations: step.dilations, group: step.groups }),
  });
  return node('Transpose', [y], { perm: [0, 2, 3, 1] });
}

function addProgram(graph: OnnxGraph, program: Program, x: string): string {
  const { node } = graph;
  const integers = (values: readonly number[]): string => graph.constant('int64', values);
  let rows: string | undefined;
  function expand(value: string, { shape, grows }: RowStep): string {
    if (!grows.includes(true)) return node('Expand', [value, integers(shape)]);
    rows ??= node('Shape', [x], { end: 1 });
    const [growing, fixed] = [true, false].map((kind) =>
      integers(shape.map((length, axis) => (grows[axis] === kind ? length : 0))),
    );
    return node('Expand', [value, node('Add', [node('Mul', [rows, growing]), fixed])]);
  }

  function add(step: RowStep, args: string[]): string {
    const { shape, grows, dtype } = step;
    switch (step.op) {
      case 'input':
        return x;
      case 'constant': {
        const value = graph.constant(dtype as file.OnnxType, step.values, shape);
        return grows.includes(true) ? expand(value, step) : value;
      }
      case 'map':
        return node(step.name, args);
      case 'cast':
        return graph.cast(args[0], dtype as file.OnnxType);
      case 'broadcast':
        return expand(args[0], step);
      case 'reshape':
        return node('Reshape', [...args, integers(shape.map((length, axis) => (grows[axis] ? -1 : length)))]);
      case 'transpose':
        return node('Transpose', args, { perm: step.perm });
      case 'slice': {
        const ends = shape.map((length, axis) =>
          grows[axis] ? Number.MAX_SAFE_INTEGER : step.begin[axis] + length,
        );
        return node('Slice', [...args, integers(step.begin), integers(ends)]);
      }
      case 'pad': {
        const inner = program[step.args[0]].shape;
        const after = shape.map((length, axis) => length - step.begin[axis] - inner[axis]);
        return node('Pad', [args[0], integers([...step.begin, ...after]), args[1]]);
      }
      case 'convolve':
      case 'convolveTransposed':
      case 'maxPool':
      case 'averagePool':
        return addSliding(graph, step, args);
      case 'concat':
        return node('Concat', args, { axis: step.axis });
      case 'gather':
        return node('Gather', args, { axis: step.axis });
      case 'matmul': {
        const factors = args.map((arg, i) => {
          const axes = [...program[step.args[i]].shape.keys()];
          const perm = [...axes.slice(0, -2), ...axes.slice(-2).reverse()];
          return step.transposed[i] ? node('Transpose', [arg], { perm }) : arg;
        });
        return node('MatMul', factors);
      }
      case 'reduce':
        return node(`Reduce${step.name}`, [...args, integers(step.axes)]);
    }
  }

  const names: string[] = [];
  for (const step of program)
    names.push(
      add(
        step,
        step.args.map((arg) => names[arg]),
      ),
    );
  return names[names.length - 1];
}

/** An empty graph, for a model with steps of your own before or after a module. */
export function createOnnxGraph(): OnnxGraph {
  const parts: file.Message[] = [];
  const taken = new Set<string>();
  function fresh(): string {
    let name = `thalweg/${taken.size}`;
    while (taken.has(name)) name += "'";
    taken.add(name);
    return name;
  }
  function addPort(side: 'input' | 'output', name: string, type: file.OnnxType, shape: file.OnnxShape): void {
    requireType(`createOnnxGraph.${side}`, { type });
    if (typeof name !== 'string' || name === '' || taken.has(name)) {
      throw new ThalwegError(
        `createOnnxGraph.${side}: expected a name that is not yet taken, got ${JSON.stringify(name)}.`,
      );
    }
    taken.add(name);
    parts.push(file.port(side, name, type, shape));
  }
  function addNode(
    operator: string,
    inputs: readonly string[],
    output: string,
    attributes: file.OnnxAttributes,
  ): string {
    const unknown = inputs.find((input) => !taken.has(input));
    if (unknown !== undefined) {
      throw new ThalwegError(
        `createOnnxGraph: ${operator} reads ${JSON.stringify(unknown)}, which is no value of this graph.`,
      );
    }
    if (!Object.values(attributes).flat().every(Number.isSafeInteger)) {
      throw new ThalwegError(
        `createOnnxGraph: the attributes of ${operator} must be whole numbers, got ${JSON.stringify(attributes)}.`,
      );
    }
    parts.push(file.node(operator, inputs, output, attributes));
    return output;
  }

  const graph: OnnxGraph = {
    input(name, type, shape) {
      addPort('input', name, type, shape);
      return name;
    },
    constant(type, values, shape = [values.length]) {
      requireType('createOnnxGraph.constant', { type });
      if (values.length !== sizeOf(shape)) {
        throw new ThalwegError(
          `createOnnxGraph.constant: ${values.length} values do not fill the shape [${shape.join(', ')}].`,
        );
      }
      const name = fresh();
      parts.push(file.initializer(name, type, values, shape));
      return name;
    },
    node: (operator, inputs, attributes = {}) => addNode(operator, inputs, fresh(), attributes),
    cast(value, type) {
      requireType('createOnnxGraph.cast', { type });
      return graph.node('Cast', [value], { to: file.TYPES[type].code });
    },
    apply: (module, x, options = {}) =>
      addProgram(graph, programOf('createOnnxGraph.apply', module, options), x),
    output(name, type, shape, value) {
      addPort('output', name, type, shape);
      addNode('Identity', [value], name, {});
    },
    encode: () => file.modelFile(parts),
  };
  return graph;
}

/** An ONNX model of the module with its present weights, from `x`, float32 `[rows, ...inputs]`, to `y`. */
export function exportOnnx(module: Exportable, options: ExportOptions = {}): Uint8Array {
  const program = programOf('exportOnnx', module, options);
  const shapeOf = ({ shape }: RowStep): file.OnnxShape => ['rows', ...shape.slice(1)];
  const graph = createOnnxGraph();
  const x = graph.input('x', 'float32', shapeOf(program[0]));
  graph.output('y', 'float32', shapeOf(program[program.length - 1]), addProgram(graph, program, x));
  return graph.encode();
}
