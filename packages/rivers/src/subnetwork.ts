import { ThalwegError } from '@thalweg/core';
import { createRiverNetwork, type RiverNetwork, requireNetwork } from './network.js';
import { type ReachId, showId } from './reach-id.js';

/** The part of a river network that drains to some gauges. */
export interface Subnetwork {
  readonly network: RiverNetwork;
  /** The index of each of its reaches in the whole network, with which to gather their values. */
  readonly reaches: Int32Array;
  /** The index of each gauge in the sub-network. */
  readonly gauges: Int32Array;
}

/** The gauged reaches and all that drain to them. Routing it gives the same discharge there as routing the whole. */
export function gaugeSubnetwork(whole: RiverNetwork, gauges: ArrayLike<ReachId>): Subnetwork {
  requireNetwork('gaugeSubnetwork', whole);
  if (typeof gauges !== 'object' || !(gauges?.length > 0))
    throw new ThalwegError('gaugeSubnetwork: expected a list of at least one gauged reach.');
  const { ids, downstream, order } = whole;
  const isKept = new Uint8Array(ids.length);
  for (const id of Array.from(gauges)) {
    const reach = whole.indexOf(id);
    if (reach < 0) throw new ThalwegError(`gaugeSubnetwork: the network has no reach ${showId(id)}.`);
    isKept[reach] = 1;
  }
  for (const reach of order.toReversed()) if (isKept[downstream[reach]]) isKept[reach] = 1;
  const reaches = order.filter((reach) => isKept[reach]).sort();
  const network = createRiverNetwork({
    ids: Array.from(reaches, (reach) => ids[reach]),
    downstream: Array.from(reaches, (reach) => (isKept[downstream[reach]] ? ids[downstream[reach]] : null)),
  });
  return { network, reaches, gauges: Int32Array.from(gauges, network.indexOf) };
}
