export { type ContrastiveDivergenceOptions, contrastiveDivergence } from './contrastive-divergence.js';
export { type DoubleWellOptions, doubleWell } from './double-well.js';
export { type GaussianOptions, gaussian } from './gaussian.js';
export { type MlpEnergyOptions, mlpEnergy, type NeuralEnergy, neuralEnergy } from './neural.js';
