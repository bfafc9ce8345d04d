export type { KanLayer, LayerDescription } from './layer.js';
