export { formatCsv } from './csv/format.js';
export { decodeTable } from './decode-table.js';
export {
  type FeynmanDataOptions,
  type FeynmanEquation,
  feynmanData,
  feynmanEquation,
  feynmanNames,
} from './feynman/feynman.js';
export { findColumn } from './find-column.js';
export { formatLimits } from './formats/limits.js';
export { type FileFormat, fileFormats, type ReadTableOptions } from './formats/options.js';
export {
  type FunctionData,
  type FunctionDataOptions,
  type FunctionSamples,
  functionData,
  type InputRange,
  type TargetFunction,
} from './function-data.js';
export type { DateOrder } from './infer/dates.js';
export type { DecimalMark } from './infer/spelling.js';
export { tableLimits } from './limits.js';
export type { ParseTableOptions, TableFormat } from './parse-options.js';
export { parseTable } from './parse-table.js';
export type { StoredTensors } from './precision.js';
export { narrowTensors, type Precision, precisions, widenTensors } from './precision.js';
export {
  type DecodeSafetensorsOptions,
  decodeSafetensors,
  encodeSafetensors,
  type Safetensors,
  type StoredTensor,
} from './safetensors.js';
export {
  type CategoryColumn,
  type Column,
  type DateColumn,
  type NumberColumn,
  recordsFromTable,
  type Stray,
  type Table,
  type TableRecord,
  tableFromColumns,
} from './table.js';
export { tableFromRecords } from './table-from-records.js';
export { decodeTensorFile, encodeTensorFile, type TensorFileFormat } from './tensor-file.js';
export type { Dtype, StoredValues, TensorValues } from './tensor-types.js';
export { type ToyDataName, type ToyDataOptions, toyData, toyDataNames } from './toy-data.js';
export { type DecodeTrajectoriesOptions, decodeTrajectories } from './trajectories/decode.js';
export {
  type ForecastPairs,
  type ForecastPairsOptions,
  type Frames,
  forecastPairs,
  joinFrames,
} from './trajectories/frames.js';
export type { TrajectoryOptions } from './trajectories/selection.js';
