import * as tf from '@tensorflow/tfjs-core';
import { chamferDistance } from '@thalweg/geometry/point-clouds';
import { compile, valueAndGrad } from '@thalweg/tensor';
import { close } from '../agreement.js';
import { normalArray } from '../arrays.js';
import { defineWorkload } from '../workload.js';

const SHAPE = [8, 2048, 3];

export default defineWorkload({
  work: 'the Chamfer distance of 8 pairs of 2,048 points, with the gradient by both clouds',
  peers: { pytorch: 3 },
  settings: {},
  inputs: () => ({ x: normalArray(1, SHAPE), y: normalArray(2, SHAPE) }),
  prepare({ x, y }) {
    const step = compile(valueAndGrad(([a, b]: tf.Tensor[]) => tf.mean(chamferDistance(a, b))));
    return {
      run() {
        const { value, grad } = step([x, y]);
        return { loss: value.dataSync(), byX: grad[0].dataSync(), byY: grad[1].dataSync() };
      },
    };
  },
  agree: { loss: close(1e-4), byX: close(1e-2), byY: close(1e-2) },
});
