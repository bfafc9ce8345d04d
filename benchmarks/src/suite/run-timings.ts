import { ThalwegError } from '@thalweg/core';
import { dashboard } from '../dashboard/page.js';
import { measureMemory } from '../memory.js';
import { formatMemory } from '../report.js';
import { backendsOf } from './backends.js';
import { confirmed } from './compare.js';
import { resultPath, writeJson, writeWhole } from './json-file.js';
import { CONTENDER_OF, type Options } from './options.js';
import { addToHistory, baselinePath, conditionsOf, header, type Results, readBaseline } from './results.js';
import { measureStartup } from './startup.js';
import * as text from './text.js';
import { timeJob } from './time.js';

/** Times the jobs and runs the checks. Gives whether the run passes. */
export async function runTimings(options: Options): Promise<boolean> {
  const { jobs, checks, threads, rounds, tolerance, baseline: name } = options;
  const [old, about] = [name === undefined ? undefined : readBaseline(name), header(threads)];
  const differs = old && conditionsOf(old) !== conditionsOf(about);
  const warning = differs ? `It ran on ${conditionsOf(old)}, so changes may not be the code's.` : undefined;
  const baseline = name === undefined ? undefined : { name, tolerance, warning };
  const results: Results = { ...about, baseline, rows: [], memory: [], failures: [] };
  const backends = await backendsOf(options);
  const latest = resultPath('latest.json');

  console.log(`${text.formatHeader(about)}\n${jobs.length > 0 ? `\n${text.ROW_HEADING}` : ''}`);
  for (const job of jobs) {
    try {
      const rows = await confirmed(
        () => timeJob(job, { backends, threads, rounds }),
        old?.rows ?? [],
        tolerance,
      );
      results.rows.push(...rows);
      for (const row of rows) console.log(text.formatRow(row));
    } catch (error) {
      if (!(error instanceof ThalwegError)) throw error;
      results.failures.push({ workload: job.component.name, message: error.message });
      console.error(`${job.component.name} FAILED: ${error.message}`);
    }
    // After each, so that a run which is stopped loses nothing.
    writeJson(latest, results);
  }
  for (const backend of checks.includes('memory') ? backends : []) {
    results.memory.push(measureMemory(CONTENDER_OF[backend], threads));
    console.log(`\n${formatMemory(results.memory[results.memory.length - 1])}`);
  }
  if (checks.includes('startup')) {
    results.startup = measureStartup();
    console.log(`\n${text.formatStartup(results.startup)}`);
  }

  const page = resultPath('dashboard.html');
  const saved = options.save === undefined ? [] : [baselinePath(options.save)];
  for (const path of [latest, ...saved]) writeJson(path, results);
  writeWhole(page, dashboard(results, addToHistory(results)));
  if (baseline) console.log(`\n${text.formatComparison(results)}`);
  console.log(`\nWrote ${[latest, page, ...saved].join('\n      ')}`);

  const { rows, memory, startup, failures } = results;
  const isMissed =
    rows.some(({ change }) => change?.verdict === 'slower') ||
    memory.some(({ flat }) => !flat) ||
    (startup !== undefined && startup.medianMs >= startup.mostMs);
  return failures.length === 0 && !(options.strict && isMissed);
}
