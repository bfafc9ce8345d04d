import * as tf from '@tensorflow/tfjs-core';
import * as rivers from '@thalweg/rivers';
import { BASIN, dt, flows, flowTable, inflow, links, river } from '../basins.js';
import type { Scale } from '../component.js';
import { columnNames, numberTable } from '../inputs.js';
import { type Applied, bound, directFamily, tensorFamily, withGradient } from '../mechanisms.js';

const channels = (roughness: tf.Tensor | number = 0.035): rivers.Scheme =>
  rivers.muskingumCunge({ length: 2000, slope: 1e-3, roughness });

const routed =
  (scheme: (parameter: tf.Tensor) => rivers.Scheme, value: number) =>
  (scale: Scale): Applied => {
    const { network } = river(scale);
    const discharge = (parameter: tf.Tensor, lateral: tf.Tensor): tf.Tensor =>
      rivers.route(network, scheme(parameter), lateral, { dt }).discharge;
    return withGradient(discharge, tf.fill([network.ids.length], value), inflow(scale));
  };

function rapidFiles(scale: Scale): rivers.RapidFiles {
  const { ids, downstream } = links(scale);
  const column = (value: number) =>
    numberTable(
      ['c1'],
      ids.map(() => [value]),
    );
  return {
    connectivity: numberTable(
      columnNames(2),
      ids.map((id, at) => [id, downstream[at]]),
    ),
    k: column(3000),
    x: column(0.1),
  };
}

export default [
  ...tensorFamily(
    {
      package: 'rivers',
      family: 'routing',
      work: `${BASIN}, with the gradient`,
      linearIn: ['batch', 'steps'],
      through: ['route'],
    },
    {
      muskingum: routed((k) => rivers.muskingum({ k, x: 0.1 }), 3000),
      muskingumCunge: routed(channels, 0.035),
      shiftScheme: routed(
        (shift) => rivers.shiftScheme(rivers.muskingum({ k: 3000, x: 0.1 }), tf.stack([shift, shift], 1)),
        0.1,
      ),
      summedInflow(scale) {
        const { network } = river(scale);
        return withGradient((lateral: tf.Tensor) => rivers.summedInflow(network, lateral), inflow(scale));
      },
      channelFlow: (scale) =>
        withGradient(
          (discharge: tf.Tensor) => rivers.channelFlow(channels(), discharge).depth,
          inflow(scale),
        ),
      gaugeLoss: (scale) => withGradient(rivers.gaugeLoss, inflow(scale), inflow(scale, 2)),
    },
  ),
  ...directFamily({ package: 'rivers', family: 'river tables', work: BASIN }, 'plain', {
    createRiverNetwork: (scale) => bound(rivers.createRiverNetwork, links(scale)),
    tableFromRiver: (scale) => bound(rivers.tableFromRiver, river(scale)),
    riverFromTable: (scale) => bound(rivers.riverFromTable, rivers.tableFromRiver(river(scale))),
    riverFromRapid: (scale) => bound(rivers.riverFromRapid, rapidFiles(scale)),
    inflowFromTable: (scale) => bound(rivers.inflowFromTable, river(scale).network, flowTable(scale)),
    reachRowsFromTable: (scale) => bound(rivers.reachRowsFromTable, river(scale).network, flowTable(scale)),
    gaugeSubnetwork: (scale) => bound(rivers.gaugeSubnetwork, river(scale).network, [1, 2]),
    gaugeScores: (scale) => bound(rivers.gaugeScores, flows(scale).flat(), flows(scale, 2).flat()),
    hydrograph: (scale) =>
      bound(rivers.hydrograph, { title: 'Outlet', interval: dt, series: { routed: flows(scale)[0] } }),
  }),
];
