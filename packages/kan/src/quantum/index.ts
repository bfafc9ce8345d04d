export type { CircuitName, Operation, QuantumCircuit } from './circuit.js';
export type { QuantumDescription } from './description.js';
export type { Measurement } from './gates.js';
export { type QuantumLayer, type QuantumLayerOptions, quantumLayer, restoreQuantumLayer } from './layer.js';
export { type ExportOpenQasmOptions, exportOpenQasm } from './open-qasm.js';
/** Gates, states and measurements of one qubit. */
export * as qubit from './qubit.js';
