import type { TensorInfo } from '@tensorflow/tfjs-core';
import { sizeOf } from '../graph/layout.js';
import { type DType, isWhole, type Node } from '../graph/node.js';
import { type KernelCall, lower } from '../lower/index.js';
import { plan } from '../plan/plan.js';
import type { EngineBackend } from './backend.js';
import { signatureOf } from './signature.js';
import { specOf } from './words.js';

/** Runs a kernel on the tensors of a call, or gives undefined if it has no fast form. */
type Runner = (backend: EngineBackend, inputs: TensorInfo[]) => TensorInfo | TensorInfo[] | undefined;

const CACHE_LIMIT = 4096;
const runners = new Map<string, Runner>();

function prepare(backend: EngineBackend, call: KernelCall): Runner {
  const graph = backend.createGraph();
  const parameters: Node[] = [];
  const lowered = lower(graph, call, ({ shape, dtype }) => {
    const value = graph.parameter([...shape], dtype as DType);
    parameters.push(value.node);
    return value;
  });
  if (!lowered) return () => undefined;

  const results = [lowered].flat();
  const specs = results.map(specOf);
  const isList = Array.isArray(lowered);
  const source = isList || !isWhole(lowered) ? -1 : parameters.indexOf(lowered.node);
  if (source >= 0 && call.inputs[source][1].dtype === specs[0].dtype) {
    return (owner, inputs) => {
      const { dataId, dtype } = inputs[source];
      owner.incRef(dataId);
      return { dataId, dtype, shape: specs[0].shape.slice() };
    };
  }

  const outputs = graph.outputs(results.filter(({ shape }) => sizeOf(shape) > 0));
  const program = plan(backend.machine.names, graph.root, parameters, outputs);
  return (owner, inputs) => {
    const tensors = owner.execute(program, inputs, specs);
    return isList ? tensors : tensors[0];
  };
}

/** Runs one kernel at once, as a plan of its own that is kept for the next call like it. */
export function runEagerly(backend: EngineBackend, call: KernelCall): TensorInfo | TensorInfo[] | undefined {
  const signature = signatureOf(call);
  let runner = runners.get(signature);
  if (!runner) {
    runner = prepare(backend, call);
    if (runners.size >= CACHE_LIMIT) runners.clear();
    runners.set(signature, runner);
  }
  const inputs = call.inputs.map(([, tensor]) => tensor);
  return runner(backend, inputs);
}
