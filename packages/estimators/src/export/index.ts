import type { Exportable } from '@thalweg/layers';
import type { Encoding } from '../supervised/estimator.js';
import { predictorJavaScript } from './javascript.js';
import { predictorOnnx } from './onnx.js';

/** `js` and `onnx` are programs that predict. `json` and `cbor` are the model file, which `load` reads. */
export const exportFormats = ['js', 'onnx', 'json', 'cbor'] as const;

/** A format that a model can be exported in. */
export type ExportFormat = (typeof exportFormats)[number];

export type ProgramFormat = Exclude<ExportFormat, 'json' | 'cbor'>;

/** A program that takes a table's own columns, and gives what `predict` does. */
export function exportPredictor(format: ProgramFormat, network: Exportable, encoding: Encoding): Uint8Array {
  if (format === 'onnx') return predictorOnnx(network, encoding);
  return new TextEncoder().encode(predictorJavaScript(network, encoding));
}
