import { ThalwegError } from '@thalweg/core';
import { requireOneOf, sizeOf } from '@thalweg/core/internal';
import * as file from './onnx-file.js';
import { addProgram } from './onnx-program.js';
import { type Exportable, type ExportOptions, programOf } from './program.js';
import type { RowStep } from './steps.js';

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
