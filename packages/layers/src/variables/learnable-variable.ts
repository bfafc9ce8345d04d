import * as tf from '@tensorflow/tfjs-core';
import { type ForwardContext, type Key, type Module, ThalwegError } from '@thalweg/core';
import { requireBoolean, requireFunction, requirePositiveCount } from '@thalweg/core/internal';
import { jacobian, scoped } from '@thalweg/tensor';
import { describeValue, requireKey } from '@thalweg/tensor/internal';
import { sliceColumns } from '../columns.js';
import { defineModule } from '../module.js';
import { checkedDomain, type Domain, drawPoints, extentsOf, type Region, toUnitBox } from './domain.js';
import { parseQuantity, type QuantityName, requireNames } from './names.js';
import { partials } from './partials.js';
import { resolveSource, type StateColumns, type VariableSource } from './source.js';

/** The options of {@link learnableVariable}. */
export interface LearnableVariableOptions<Name extends string, State extends string>
  extends VariableSource<NoInfer<State>> {
  name: Name;
  /** The name of each column of the points. */
  states: readonly State[];
  /** The network sees each of these ranges as [−1, 1]. Derivatives stay in the state variables' own units. */
  domain?: Domain<NoInfer<State>>;
  /** Whether the output goes through softplus. Default false. */
  positive?: boolean;
  /** Makes the value from that output, for example so that it meets a boundary condition exactly. */
  transform?: (output: tf.Tensor, states: StateColumns<NoInfer<State>>) => tf.Tensor;
}

/** A function of named state variables. The paths of its parameters start with its name. */
export interface LearnableVariable<Name extends string = string, State extends string = string>
  extends Module {
  readonly name: Name;
  readonly states: readonly State[];
  readonly domain: Domain<State>;
  readonly outputs: number;
  /**
   * The named quantities at `[..., states]` points: state variables as `[..., 1]`, and the value and its derivatives,
   * such as `qa_et`, as `[..., outputs]`. Ask for them together, so that they share their passes.
   */
  evaluate<const Given extends string>(
    x: tf.Tensor,
    names: readonly QuantityName<Given, Name, State>[],
    context?: ForwardContext,
  ): Record<Given, tf.Tensor>;
  /** Every first derivative, as `[..., outputs, states]`. */
  jacobian(x: tf.Tensor, context?: ForwardContext): tf.Tensor;
  /** Every second derivative, as `[..., outputs, states, states]`. */
  hessian(x: tf.Tensor, context?: ForwardContext): tf.Tensor;
  /** `[count, states]` uniform points of the domain, or of a `region` such as the boundary `{ t: 1 }`. */
  drawPoints(key: Key, count: number, region?: Region<State>): tf.Tensor;
}

type Pointwise = (x: tf.Tensor) => tf.Tensor;

const CALLER = 'learnableVariable';

function requirePoints(caller: string, states: readonly string[], x: tf.Tensor): void {
  if (x instanceof tf.Tensor && x.dtype === 'float32' && x.shape.at(-1) === states.length) return;
  throw new ThalwegError(
    `${caller}: expected float32 points of shape [..., ${states.length}], with a column for each of ` +
      `${states.join(', ')}, got ${describeValue(x)}.`,
  );
}

/** The columns by name. Reading any other name throws, where a plain object would pass `undefined` on to an op. */
function stateColumns<State extends string>(
  caller: string,
  states: readonly State[],
  x: tf.Tensor,
): StateColumns<State> {
  const columns = Object.fromEntries(states.map((state, column) => [state, sliceColumns(x, column)]));
  return new Proxy(columns as StateColumns<State>, {
    get(target, state) {
      if (typeof state === 'symbol' || state in target) return Reflect.get(target, state);
      throw new ThalwegError(
        `${caller} reads the unknown state variable ${JSON.stringify(state)}. The state variables are ` +
          `${states.join(', ')}.`,
      );
    },
  });
}

/** Applies a function of `[n, columns]` to `[..., columns]`. */
function onRows(f: Pointwise, x: tf.Tensor): tf.Tensor {
  if (x.rank === 2) return f(x);
  const leading = x.shape.slice(0, -1);
  const result = f(tf.reshape(x, [tf.util.sizeFromShape(leading), x.shape[x.rank - 1]]));
  return tf.reshape(result, [...leading, ...result.shape.slice(1)]);
}

/**
 * An unknown function of a model's state variables, with its derivatives by name: an agent's multiplier, an endogenous
 * price, or the solution of a differential equation. Maps `[..., states]` to `[..., outputs]`, point by point.
 */
export function learnableVariable<const Name extends string, const State extends string>({
  name,
  states: givenStates,
  domain: givenDomain,
  positive = false,
  transform,
  ...source
}: LearnableVariableOptions<Name, State>): LearnableVariable<Name, State> {
  requireNames(CALLER, name, givenStates);
  requireBoolean(CALLER, { positive });
  if (transform !== undefined) requireFunction(CALLER, { transform });
  const states = Object.freeze([...givenStates]);
  const domain = checkedDomain(CALLER, states, givenDomain);
  const { network, outputs } = resolveSource(CALLER, states.length, source);

  const callOwn = (option: string, x: tf.Tensor, f: (columns: StateColumns<State>) => unknown): tf.Tensor => {
    const y = f(stateColumns(`${name}: ${option}`, states, x));
    const shape = x.shape.with(-1, outputs);
    if (y instanceof tf.Tensor && y.dtype === 'float32' && tf.util.arraysEqual(y.shape, shape)) return y;
    throw new ThalwegError(
      `${name}: for points of shape [${x.shape.join(', ')}], ${option} must give float32 of shape ` +
        `[${shape.join(', ')}], got ${describeValue(y)}. Its last axis must be as long as \`outputs\`.`,
    );
  };
  const module = defineModule({ [name]: network }, (x, context) => {
    requirePoints(name, states, x);
    const raw = network
      ? onRows((rows) => network.forward(toUnitBox(rows, states, domain), context), x)
      : callOwn('fixed', x, (columns) => source.fixed?.(columns));
    const output = positive ? tf.softplus(raw) : raw;
    // A function of the caller's may give a tensor that it keeps.
    return tf.clone(transform ? callOwn('transform', x, (columns) => transform(output, columns)) : output);
  });

  const evaluate = (
    x: tf.Tensor,
    names: readonly string[],
    context?: ForwardContext,
  ): Record<string, tf.Tensor> => {
    const caller = `${name}.evaluate`;
    requirePoints(caller, states, x);
    if (!Array.isArray(names)) {
      throw new ThalwegError(
        `${caller}: names must be a list, such as ['${name}', '${name}_${states[0]}'], got ${describeValue(names)}.`,
      );
    }
    const quantities = Array.from(names, (given) => parseQuantity(caller, name, states, given));
    const wanted = quantities.flatMap((quantity) => ('by' in quantity ? [quantity.by] : []));
    return scoped(() => {
      const values = partials((points) => module.forward(points, context), x, outputs, wanted);
      const tensors = quantities.map((quantity) =>
        'by' in quantity ? values[wanted.indexOf(quantity.by)] : sliceColumns(x, quantity.column),
      );
      return Object.fromEntries(names.map((given, i) => [given, tensors[i]]));
    });
  };
  const everyDerivative =
    (method: string, differentiate: (f: Pointwise) => Pointwise) =>
    (x: tf.Tensor, context?: ForwardContext): tf.Tensor => {
      requirePoints(`${name}.${method}`, states, x);
      return tf.tidy(() =>
        onRows(
          differentiate((rows) => module.forward(rows, context)),
          x,
        ),
      );
    };
  return Object.assign(module, {
    name,
    states,
    domain,
    outputs,
    evaluate,
    jacobian: everyDerivative('jacobian', jacobian),
    hessian: everyDerivative('hessian', (f) => jacobian(jacobian(f))),
    drawPoints(key: Key, count: number, region: Region = {}): tf.Tensor {
      const caller = `${name}.drawPoints`;
      requireKey(caller, key);
      requirePositiveCount(caller, { count });
      return drawPoints(key, count, extentsOf(caller, { states, domain }, region));
    },
  });
}
