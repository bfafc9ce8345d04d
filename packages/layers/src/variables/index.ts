export type { Domain, Region } from './domain.js';
export {
  type LearnableVariable,
  type LearnableVariableOptions,
  learnableVariable,
} from './learnable-variable.js';
export type { QuantityName } from './names.js';
export type { StateColumns } from './source.js';
export { type VariablePlotOptions, variablePlot } from './variable-plot.js';
