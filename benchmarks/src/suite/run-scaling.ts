import * as tf from '@tensorflow/tfjs-core';
import { init } from '@thalweg/tensor';
import { SCALES, type ScaleName } from '../components/component.js';
import { backendsOf } from './backends.js';
import { resultPath, writeJson } from './json-file.js';
import { CONTENDER_OF, type Options } from './options.js';
import { header } from './results.js';
import { MOST_COST, measureGrowth } from './scaling.js';
import * as text from './text.js';

/** Measures the growth of each job, and gives whether all are within the bound. */
export async function runScaling(options: Options): Promise<boolean> {
  const { threads } = options;
  const about = header(threads);
  const rows = [];
  console.log(`${text.formatHeader(about)}\n\n${text.GROWTH_HEADING}`);
  for (const [turn, backend] of (await backendsOf(options)).entries()) {
    await init({ backend, threads });
    const contender = CONTENDER_OF[backend];
    for (const { component, scale, mode } of options.jobs.filter(
      (job) => turn === 0 || job.mode !== 'plain',
    )) {
      for (const part of component.linearIn) {
        tf.engine().startScope();
        const growth = await measureGrowth(component, {
          scale: SCALES[scale as ScaleName],
          mode,
          part,
          threads,
        });
        tf.engine().endScope();
        tf.disposeVariables();
        rows.push({ workload: component.name, contender, scale, mode, part, ...growth });
        console.log(text.formatGrowth([component.name, scale, mode, contender], part, growth));
      }
    }
  }
  const path = resultPath('scaling.json');
  writeJson(path, { ...about, rows });
  const misses = rows.filter(({ isMet }) => !isMet).length;
  console.log(`\n${misses} of ${rows.length} cost over ${MOST_COST} times as much. Wrote ${path}`);
  return misses === 0;
}
