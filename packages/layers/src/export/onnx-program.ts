// Each step of an exported program, as ONNX nodes.
import type { OnnxGraph } from './onnx.js';
import type * as file from './onnx-file.js';
import type { Program, RowStep, Sliding } from './steps.js';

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

export function addProgram(graph: OnnxGraph, program: Program, x: string): string {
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
