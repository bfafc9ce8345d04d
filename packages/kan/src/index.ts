export { type Attribution, type AttributionOptions, attribute } from './analysis/attribution.js';
export { type KanDiagramOptions, kanDiagram } from './analysis/diagram.js';
export { type SparsityMetric, type SparsityPenaltyOptions, sparsityPenalty } from './analysis/penalty.js';
export { type PruneOptions, prune } from './analysis/prune.js';
export { type Removal, removeParts } from './analysis/remove.js';
export type { AnalysisOptions } from './analysis/survey.js';
export { type BasisLayer, type BasisLayerOptions, basisLayer } from './bases/basis-layer.js';
export type { BasisChoice, BasisDescription } from './bases/description.js';
export type { BasisSettings } from './bases/table.js';
export { type BasisName, basisNames } from './bases/table.js';
export type { WaveletName } from './bases/wavelets.js';
export {
  type Aggregation,
  batchGraphs,
  type Graph,
  type GraphBatch,
  poolNodes,
} from './blocks/graph-batch.js';
export { type GraphLayer, type GraphLayerOptions, graphLayer } from './blocks/graph-layer.js';
export {
  type DomainAxis,
  type MultiDomainKan,
  type MultiDomainKanOptions,
  multiDomainKan,
} from './blocks/multi-domain.js';
export { type LoadPykanOptions, loadPykan } from './files/pykan.js';
export { loadKan, type SaveKanOptions, saveKan } from './files/save.js';
export type { LayerPlace } from './kinds.js';
export { type LayerChoice, restoreLayer } from './kinds.js';
export type { KanLayer, LayerDescription } from './layer.js';
export type { Edge } from './network/edge.js';
export { type KanOptions, kan, kanFromLayers, type Width } from './network/kan.js';
export type { Kan, KanDescription, StageDescription } from './network/network.js';
export type { KanNodes, NodesDescription } from './network/nodes.js';
export { restoreKan } from './network/restore.js';
export type { KanStage, StageParts } from './network/stage.js';
export {
  type CircuitName,
  type ExportOpenQasmOptions,
  exportOpenQasm,
  type Measurement,
  type Operation,
  type QuantumCircuit,
  type QuantumDescription,
  type QuantumLayer,
  type QuantumLayerOptions,
  quantumLayer,
  qubit,
} from './quantum/index.js';
export { type ToSplineOptions, toSplineKan, toSplineLayer } from './quantum/to-spline.js';
export { type LoadEfficientKanOptions, loadEfficientKan } from './spline/efficient-kan.js';
export {
  type MagnitudePenaltyOptions,
  magnitudePenalty,
  type SplineDescription,
  type SplineLayer,
  type SplineLayerOptions,
  type SplineSettings,
  splineLayer,
} from './spline/index.js';
export type { EdgeConstants } from './symbolic/edge-formula.js';
export type { FormulaInput } from './symbolic/expression/names.js';
export { type FixedEdge, fixEdges } from './symbolic/fix-edges.js';
export type { Formula } from './symbolic/formula.js';
export {
  type SymbolicFunction,
  type SymbolicName,
  symbolicFunctions,
  symbolicNames,
} from './symbolic/functions.js';
export { type KanFormulaOptions, kanFormula } from './symbolic/kan-formula.js';
export { type SearchFormulaOptions, searchFormula } from './symbolic/search-formula.js';
export {
  type SuggestedEdge,
  type Suggestion,
  type SuggestOptions,
  suggestFunctions,
} from './symbolic/suggest.js';
export type { SymbolicDescription, SymbolicLayer } from './symbolic/symbolic-layer.js';
