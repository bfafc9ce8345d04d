export type { KanLayer, LayerDescription } from './layer.js';
export {
  type Circuit,
  type CircuitName,
  type Measurement,
  type OpenQasmOptions,
  type Operation,
  type QuantumDescription,
  type QuantumLayer,
  type QuantumLayerOptions,
  quantumLayer,
  qubit,
  toOpenQasm,
} from './quantum/index.js';
export {
  type MagnitudePenaltyOptions,
  magnitudePenalty,
  type SplineDescription,
  type SplineLayer,
  type SplineLayerOptions,
  type SplineSettings,
  splineLayer,
} from './spline/index.js';
