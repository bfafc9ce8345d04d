import { ThalwegError } from '@thalweg/core';
import type { Table } from '@thalweg/data';
import type { ReportSection } from '@thalweg/plot';
import { type ImageLayout, imageFigure, pixelsOf } from '../images/index.js';
import type { Kind } from '../kind.js';
import type { FitResult, Model, Summary } from '../model.js';
import { phasesSection } from '../report/sections.js';
import { quote } from '../table/columns.js';
import { takeRows } from '../test-rows.js';
import { captionsOf } from './captions.js';
import type { TextToImageSettings } from './settings.js';

const [SHOWN_CAPTIONS, SHOWN_IMAGES] = [10, 8];

export function describe(summary: Summary): ReturnType<Kind['describe']> {
  const { validationRows, bestStep } = summary;
  const outcome = ` Its weights are those of step ${bestStep}, which did best on ${validationRows} validation images.`;
  return {
    text: `An autoencoder of the images, and a transformer that draws its latents from a caption by flow matching.${validationRows > 0 ? outcome : ''}`,
    facts: [
      ['Images', summary.rows],
      ['Different captions', summary.captions],
      ['Vocabulary', summary.vocabulary],
      ['Trained parameters', summary.parameters],
    ],
  };
}

/** Generated images above real ones, for each of the commonest captions. */
async function captionSection(model: Model, images: ImageLayout, table: Table): Promise<ReportSection> {
  const captions = captionsOf('report', images, table, model.settings.model as TextToImageSettings['model']);
  const rowsOf = new Map<string, number[]>();
  for (const [row, caption] of captions.entries()) {
    if (rowsOf.get(caption)?.push(row) === undefined) rowsOf.set(caption, [row]);
  }
  const figures = [];
  for (const [prompt, rows] of [...rowsOf].sort(([, a], [, b]) => b.length - a.length)) {
    if (figures.length === SHOWN_CAPTIONS) break;
    // The model may know no word of a caption that it never saw.
    const drawn = await model.sample(SHOWN_IMAGES, { prompt, seed: model.seed }).catch((error: unknown) => {
      if (!(error instanceof ThalwegError)) throw error;
    });
    if (!drawn) continue;
    const real = takeRows(table, rows.slice(0, SHOWN_IMAGES));
    const pixels = [drawn, real].flatMap((part) => [...pixelsOf('report', images, part)]);
    figures.push(imageFigure(quote(prompt), images, pixels, SHOWN_IMAGES));
  }
  return {
    heading: 'Generated and real images',
    text: 'For the commonest captions: the first images that were drawn, with none left out, and below them real ones.',
    figures,
  };
}

export async function sections({ model, history }: FitResult, table: Table): Promise<ReportSection[]> {
  const pictures = await captionSection(model, model.images as ImageLayout, table);
  return history.length > 0 ? [pictures, phasesSection(history, ['Autoencoder', 'Transformer'])] : [pictures];
}
