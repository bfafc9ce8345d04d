import * as tf from '@tensorflow/tfjs-core';
import { sizeOf } from './arrays.js';
import { type Rule, type Rules, rule, runKernel } from './rule.js';

/** A pixel's class is the parity of its row and of its column. */
const CLASSES = 4;

/** 1, and a pixel's image, row and column. */
const FIELDS = 4;

/** Images in which each pixel holds its fields in the channels of its own class, and zeros in the others. */
function probeImages([count, height, width]: readonly number[]): tf.Tensor {
  const values = new Float32Array(count * height * width * CLASSES * FIELDS);
  for (let pixel = 0; pixel < count * height * width; pixel++) {
    const image = Math.floor(pixel / (height * width));
    const row = Math.floor(pixel / width) % height;
    const column = pixel % width;
    values.set([1, image, row, column], (pixel * CLASSES + 2 * (row % 2) + (column % 2)) * FIELDS);
  }
  return tf.tensor(values, [count, height, width, CLASSES * FIELDS]);
}

/**
 * The rule, for the image, of a kernel whose every output blends pixels of one 2×2 block. Those are of different
 * classes, so warping the probe images shows the weight and place of each, whatever the geometry and the edge mode.
 */
function warping(kernel: string, geometry: string[], withoutFill: object): Rule {
  return rule<object>(geometry, (dy, saved, attrs) => ({
    image: (shape) => {
      const inputs = Object.fromEntries(geometry.map((name, index) => [name, saved[index]]));
      const probed = runKernel(
        kernel,
        { image: probeImages(shape), ...inputs },
        { ...attrs, ...withoutFill },
      );
      const pixels = sizeOf(dy.shape, 0, 3);
      const [weights, moments] = tf.split(tf.reshape(probed, [pixels, CLASSES, FIELDS]), [1, 3], 2);
      const places = tf.cast(tf.round(tf.div(moments, tf.maximum(weights, 1e-20))), 'int32');
      const shares = tf.mul(weights, tf.reshape(dy, [pixels, 1, shape[3]]));
      return tf.scatterND(tf.reshape(places, [-1, 3]), tf.reshape(shares, [-1, shape[3]]), shape);
    },
  }));
}

export const WARPING_RULES: Rules = {
  CropAndResize: warping('CropAndResize', ['boxes', 'boxInd'], { extrapolationValue: 0 }),
  RotateWithOffset: warping('RotateWithOffset', [], { fillValue: 0 }),
  Transform: warping('Transform', ['transforms'], { fillValue: 0 }),
};
