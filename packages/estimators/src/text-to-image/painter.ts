// The networks of a text-to-image model, and how its file holds them.
import { type Key, type Owner, ThalwegError } from '@thalweg/core';
import type { Safetensors } from '@thalweg/data';
import {
  bezierVae,
  distilBertEncoder,
  type ImageSize,
  type PretrainedDistilBert,
  rotaryTransformer,
  type TextToImage,
  textToImage,
  wordEncoder,
} from '@thalweg/generative/text';
import { key, split } from '@thalweg/tensor';
import { orAuto } from '../generative/settings.js';
import { type ImageLayout, restoreImageLayout } from '../images/index.js';
import type { ModelFile } from '../model-file.js';
import { networkTensors, restoreNetwork } from '../network-file.js';
import type { TextToImageSettings } from './settings.js';

/** The words of the small encoder, or the whole of DistilBERT. */
export type Language = { readonly vocabulary: readonly string[] } | PretrainedDistilBert;

export interface Painter {
  readonly model: TextToImage;
  readonly images: ImageLayout;
  readonly language: Language;
  readonly settings: TextToImageSettings;
}

/** With `auto`, images are halved until no side is over 8. A saved model's shapes follow from these. */
const [AUTO_CHANNELS, AUTO_SIDE] = [[16, 32, 48, 64, 64, 64], 8];
/** Attention takes the square of this in memory, for each head and image. */
const MOST_PATCHES = 4096;
const PREFIX = 'distilbert.';

function channelsOf({ shape: [height, width] }: ImageLayout, { model }: TextToImageSettings): number[] {
  const halvings = Math.max(1, Math.ceil(Math.log2(Math.max(height, width) / AUTO_SIDE)));
  return orAuto(model.hiddenDims, AUTO_CHANNELS.slice(0, halvings));
}

/** How many tokens the transformer has for an image of this size. It refuses too many. */
export function patchCount(
  caller: string,
  { images, settings }: Omit<Painter, 'model' | 'language'>,
  size: ImageSize,
  wayOut: string,
): number {
  const side = 2 ** channelsOf(images, settings).length * settings.model.patchSize;
  const count = Math.ceil(size[0] / side) * Math.ceil(size[1] / side);
  if (count <= MOST_PATCHES) return count;
  throw new ThalwegError(
    `${caller}: an image can have ${MOST_PATCHES} patches of ${side} pixels a side, and one ${size[0]} high and ${size[1]} wide has ${count}. ${wayOut}`,
  );
}

export function createPainter(
  source: Key,
  images: ImageLayout,
  language: Language,
  settings: TextToImageSettings,
): Painter {
  const { activation, features, heads, blocks, patchSize, latentChannels, maxTokens } = settings.model;
  const { beta, conditionDropout } = settings.training;
  const [textKey, imageKey, networkKey] = split(source, 3);
  const made: Owner[] = [];
  const keep = <Part extends Owner>(part: Part): Part => {
    made.push(part);
    return part;
  };
  try {
    const sizes = { channels: latentChannels, memoryFeatures: features, features, heads, blocks, patchSize };
    const network = keep(rotaryTransformer({ key: networkKey, activation, ...sizes }));
    const text = { key: textKey, features, maxTokens, activation };
    const encoder = keep(
      'tensors' in language
        ? distilBertEncoder({ ...text, pretrained: language })
        : wordEncoder({ ...text, vocabulary: language.vocabulary }),
    );
    const channels = channelsOf(images, settings);
    const autoencoder = bezierVae({
      key: imageKey,
      shape: images.shape,
      channels,
      latentChannels,
      activation,
      beta,
    });
    return {
      model: textToImage({ encoder, autoencoder, network, conditionDropout }),
      images,
      language,
      settings,
    };
  } catch (error) {
    for (const part of made) part.dispose();
    throw error;
  }
}

/** The parameters of these parts, or of all. DistilBERT's never change, and stay out of checkpoints. */
export function learnedParameters(
  { parameters }: TextToImage,
  ...parts: string[]
): TextToImage['parameters'] {
  const isWanted = (path: string): boolean => parts.length === 0 || parts.includes(path.split('.')[0]);
  return Object.fromEntries(
    Object.entries(parameters).filter(([path]) => isWanted(path) && !path.startsWith('encoder.backbone.')),
  );
}

export function preprocessingOf({ images, language }: Painter): object {
  const { tensors: _, ...text } = language as PretrainedDistilBert;
  return { images, text };
}

/** With DistilBERT's among them, so that the file alone is enough. */
export function tensorsOf({ model, language }: Painter): Safetensors['tensors'] {
  const frozen = Object.entries('tensors' in language ? language.tensors : {});
  const named = frozen.map(([name, tensor]) => [PREFIX + name, tensor]);
  return { ...networkTensors({ parameters: learnedParameters(model) }), ...Object.fromEntries(named) };
}

function readLanguage(file: ModelFile, { model }: TextToImageSettings): Language {
  const { vocabulary, heads, lowercase } = (file.preprocessing as { text?: PretrainedDistilBert }).text ?? {};
  if (!Array.isArray(vocabulary) || !vocabulary.every((word) => typeof word === 'string'))
    throw file.damaged('its vocabulary is not valid');
  if (model.textEncoder === 'words') return { vocabulary };
  if (heads === undefined || typeof lowercase !== 'boolean')
    throw file.damaged('its DistilBERT is not valid');
  const tensors = Object.entries(file.shapes)
    .filter(([name]) => name.startsWith(PREFIX))
    .map(([name, shape]) => {
      const values = file.tensor(name, shape);
      return [
        name.slice(PREFIX.length),
        { shape, values: values instanceof Float32Array ? values : Float32Array.from(values) },
      ];
    });
  return { vocabulary, heads, lowercase, tensors: Object.fromEntries(tensors) };
}

function readImages(file: ModelFile): ImageLayout {
  try {
    return restoreImageLayout((file.preprocessing as { images?: unknown }).images);
  } catch (error) {
    throw file.damaged((error as Error).message);
  }
}

export function readPainter(file: ModelFile, settings: TextToImageSettings): Painter {
  const painter = createPainter(key(0), readImages(file), readLanguage(file, settings), settings);
  try {
    restoreNetwork({ parameters: learnedParameters(painter.model) }, file);
    return painter;
  } catch (error) {
    painter.model.dispose();
    throw error;
  }
}
