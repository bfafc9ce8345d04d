export type { Circuit, CircuitName, Operation } from './circuit.js';
export type { QuantumDescription } from './description.js';
export type { Measurement } from './gates.js';
export { type QuantumLayer, type QuantumLayerOptions, quantumLayer, restoreQuantumLayer } from './layer.js';
export { type OpenQasmOptions, toOpenQasm } from './open-qasm.js';
export * as qubit from './qubit.js';
