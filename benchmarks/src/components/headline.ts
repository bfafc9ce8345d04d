import * as tf from '@tensorflow/tfjs-core';
import { mapValues } from '../arrays.js';
import { loadWorkload } from '../workload.js';
import type { Component } from './component.js';

export const HEADLINE = 'headline';

/** A file of `workloads/` as an entry of the registry. */
export async function headlineComponent(name: string): Promise<Component> {
  const workload = await loadWorkload(name);
  return {
    name,
    package: HEADLINE,
    family: HEADLINE,
    work: workload.work,
    modes: ['compiled'],
    covers: [],
    isMain: true,
    linearIn: [],
    headline: workload,
    prepare({ folder }) {
      const { inputs, writeFiles, prepare, settings } = workload;
      writeFiles?.(folder, settings);
      const tensors = mapValues(inputs(), ({ values, shape }) => tf.tensor(values, shape));
      const trial = prepare(tensors, settings, folder);
      return () => {
        // The outputs go around `tidy`, which would visit each of their numbers.
        let outputs: unknown;
        tf.tidy(() => {
          outputs = trial.run();
        });
        return outputs;
      };
    },
  };
}
