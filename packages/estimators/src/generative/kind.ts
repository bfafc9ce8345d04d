// One mechanism for every kind that learns rows or images with a generative network.
import { type Owner, owner } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import { countParameters } from '@thalweg/layers';
import { key, split } from '@thalweg/tensor';
import { findImages } from '../images/index.js';
import type { Estimator, FitContext, Kind } from '../kind.js';
import type { Summary } from '../model.js';
import type { ModelFile } from '../model-file.js';
import { networkTensors, restoreNetwork } from '../network-file.js';
import type { Domain, Source } from './domain.js';
import { evaluate } from './evaluate.js';
import type { Family, Learner } from './family.js';
import { imageCourse } from './image-course.js';
import { readImageDomain } from './image-domain.js';
import { describe, sections } from './report.js';
import type { GenerativeSettings } from './settings.js';
import { sourceOf } from './source.js';
import { tableCourse } from './table-course.js';
import { readTableDomain } from './table-domain.js';
import { trainLearner } from './train.js';

const SUMMARY_FIELDS = ['rows', 'validationRows', 'parameters', 'bestStep'] as const;

export function generativeKind<S extends GenerativeSettings>(family: Family<S>): Kind<S> {
  const hasDensity = family.score !== undefined;

  /** It takes over the source, and disposes it. */
  function estimatorOf(
    domain: Domain,
    { model }: Learner,
    source: Source & Owner,
    settings: S,
    summary: Summary,
  ): Estimator {
    const { columns, preprocessing, images } = domain;
    const meaning = family.score?.(domain.space, settings);
    const answers = domain.answersOf(
      source,
      meaning && `Each score is ${meaning}, in nats, in the data's units.`,
    );
    const estimator: Omit<Estimator, 'dispose' | typeof Symbol.dispose> = {
      columns,
      preprocessing,
      images,
      summary,
      takes: family.takes,
      tensors: () => ({ ...domain.tensors(), ...networkTensors(model) }),
      sample: answers.sample,
      score: hasDensity ? answers.score : undefined,
      evaluate: (table, options) => evaluate(domain, answers, hasDensity, table, options),
    };
    return owner(estimator, () => source.dispose());
  }

  async function fit(table: Table, context: FitContext<S>): ReturnType<Kind['fit']> {
    const { settings } = context;
    const [dataKey, networkKey, trainKey] = split(context.key, 3);
    const layout = findImages(table, context);
    const course = layout
      ? imageCourse(layout, table, { ...context, key: dataKey })
      : await tableCourse(table, { ...context, key: dataKey }, hasDensity);
    const { domain, rowCount, heldOut } = course;
    const learner = family.build(networkKey, domain.space, settings);
    const source = sourceOf(learner, domain.space);
    try {
      const plan = family.plan(domain.space, rowCount - heldOut);
      const { history, best } = await trainLearner(learner, source, course, plan, {
        ...context,
        key: trainKey,
      });
      const summary = {
        ...domain.summary,
        validationRows: heldOut,
        parameters: countParameters(learner.model),
        bestStep: best.step,
        ...best.measures,
      };
      return { estimator: estimatorOf(domain, learner, source, settings, summary), history };
    } catch (error) {
      source.dispose();
      throw error;
    }
  }

  function restore(file: ModelFile, settings: S): Estimator {
    const missing = SUMMARY_FIELDS.find((name) => file.summary[name] === undefined);
    if (missing) throw file.damaged(`its summary has no ${missing}`);
    const domain = 'images' in file.preprocessing ? readImageDomain(file) : readTableDomain(file, hasDensity);
    const learner = family.build(key(0), domain.space, settings);
    const source = sourceOf(learner, domain.space);
    try {
      restoreNetwork(learner.model, file);
      return estimatorOf(domain, learner, source, settings, file.summary);
    } catch (error) {
      source.dispose();
      throw error;
    }
  }

  return {
    schema: family.schema,
    isSupervised: false,
    fit,
    restore,
    describe: (summary) => describe(family.title, summary),
    sections,
  };
}
