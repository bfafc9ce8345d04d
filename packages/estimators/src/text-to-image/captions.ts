import { ThalwegError } from '@thalweg/core';
import type { Column, Table } from '@thalweg/data';
import type { PromptEncoder } from '@thalweg/generative/text';
import { type ImageLayout, otherColumns } from '../images/index.js';
import { isGap } from '../table/coding.js';
import { counted, listed, quote, requireColumn } from '../table/columns.js';
import type { TextToImageSettings } from './settings.js';

type Choices = Pick<TextToImageSettings['model'], 'captionColumn' | 'classNames'>;

function findCaptions(caller: string, layout: ImageLayout, table: Table, wanted: string | null): Column {
  if (wanted !== null) return requireColumn(caller, table, wanted);
  const others = otherColumns(layout, table).filter(({ name }) => name !== 'file');
  const named = (name: string): Column | undefined => others.find((column) => column.name === name);
  const found =
    named('caption') ?? named('text') ?? named('label') ?? (others.length === 1 ? others[0] : undefined);
  if (found) return found;
  throw new ThalwegError(
    others.length === 0
      ? `${caller}: text-to-image needs captions, and these images have none. Put a NAME.txt beside each image, ` +
          'a metadata.csv at the top of the folder, or the images in a folder for each class.'
      : `${caller}: no column is named caption, text or label. Set model.captionColumn to one of ${listed(others.map(({ name }) => quote(name)))}.`,
  );
}

/** The caption of each image, which is empty where there is a gap. */
export function captionsOf(caller: string, layout: ImageLayout, table: Table, choices: Choices): string[] {
  const { captionColumn, classNames } = choices;
  const column = findCaptions(caller, layout, table, captionColumn);
  return Array.from<string | number | null, string>(column.values, (value) => {
    const text = isGap(value) ? '' : String(value);
    if (classNames === null || text === '') return text;
    if (/^\d+$/.test(text) && Number(text) < classNames.length) return classNames[Number(text)];
    throw new ThalwegError(
      `${caller}: model.classNames names the labels 0 to ${classNames.length - 1}, and ${quote(column.name)} holds ${quote(text)}. Name every label, or leave it out.`,
    );
  });
}

/** What the encoder loses of the captions, in words. */
export function captionNotices(encoder: PromptEncoder, captions: readonly string[]): string[] {
  const readings = new Map([...new Set(captions)].map((text) => [text, encoder.read(text)]));
  const all = captions.flatMap((text) => readings.get(text) ?? []);
  const blank = all.filter(({ known }) => known.length === 0).length;
  const cut = all.filter(({ isCut }) => isCut).length;
  const unknown = [...new Set([...readings.values()].flatMap((reading) => reading.unknown))];
  return [
    blank > 0 && `Learning ${counted(blank, 'image')} without a caption.`,
    cut > 0 && `Cut ${counted(cut, 'caption')} short. Raise model.maxTokens to keep more.`,
    unknown.length > 0 &&
      `Left out ${counted(unknown.length, 'rare word')}: ${listed(unknown.map(quote), 5)}.`,
  ].filter((notice) => notice !== false);
}
