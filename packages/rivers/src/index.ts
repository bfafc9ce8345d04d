export type { ChannelFlow } from './channel.js';
export type { ReadOptions } from './columns.js';
export { type GaugeLossOptions, gaugeLoss } from './gauge-loss.js';
export { channelFlow } from './hydraulics.js';
export { type HydrographOptions, hydrograph } from './hydrograph.js';
export { learnableParameters, shiftScheme } from './learn.js';
export { type MuskingumOptions, muskingum } from './muskingum.js';
export { type MuskingumCungeOptions, muskingumCunge } from './muskingum-cunge.js';
export { createRiverNetwork, type RiverNetwork, type RiverNetworkOptions } from './network.js';
export type { ReachId } from './reach-id.js';
export { type River, type RiverFromTableOptions, riverFromTable, tableFromRiver } from './read-network.js';
export { type RapidFiles, type RiverFromRapidOptions, riverFromRapid } from './read-rapid.js';
export {
  type Inflow,
  type InflowFromTableOptions,
  inflowFromTable,
  type ReachRows,
  reachRowsFromTable,
} from './read-series.js';
export { type RouteOptions, route } from './route.js';
export type { ReachValues, RiverState, RouteResult, RoutingMethod, Scheme } from './scheme.js';
export { type GaugeScores, gaugeScores } from './scores.js';
export { gaugeSubnetwork, type Subnetwork } from './subnetwork.js';
export { summedInflow } from './summed-inflow.js';
