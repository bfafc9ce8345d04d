export type { Domain, Region } from './domain.js';
export {
  type LearnableVariable,
  type LearnableVariableOptions,
  learnableVariable,
} from './learnable-variable.js';
export type { ExpectedQuantity, QuantityName, SpellsStates } from './names.js';
export type { StateColumns, VariableSource } from './source.js';
export { type VariablePlotOptions, variablePlot } from './variable-plot.js';
