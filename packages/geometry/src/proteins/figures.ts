import * as tf from '@tensorflow/tfjs-core';
import { ThalwegError } from '@thalweg/core';
import { requireNoOtherOptions } from '@thalweg/core/internal';
import { type Figure, type ScenePlotOptions, scatterPlot, scenePlot } from '@thalweg/plot';
import { CA, STRIDE } from './atoms.js';
import { type Backbone, backboneBatch, requireBackbones } from './backbone.js';
import { dihedrals } from './measures.js';

/** The options of {@link ramachandranPlot}. */
export interface RamachandranPlotOptions {
  title: string;
  series: readonly { readonly label: string; readonly backbones: readonly Backbone[] }[];
}

/** The options of {@link backbonePlot}. */
export interface BackbonePlotOptions extends Omit<ScenePlotOptions, 'scenes'> {
  /** A view for each. Chains of one name have one colour. */
  scenes: readonly { readonly label: string; readonly backbones: readonly Backbone[] }[];
}

/** φ and ψ in degrees, for every residue that has both. */
export function ramachandranAngles(backbones: readonly Backbone[]): { phi: number[]; psi: number[] } {
  requireBackbones('ramachandranAngles', backbones);
  const [values, mask] = tf.tidy(() => {
    const batch = backboneBatch(backbones);
    const measured = dihedrals(batch.positions, batch.mask);
    return [measured.values.dataSync(), measured.mask.dataSync()];
  });
  const angles = { phi: [] as number[], psi: [] as number[] };
  for (let at = 0; at < values.length; at += 3) {
    if (!mask[at] || !mask[at + 1]) continue;
    angles.phi.push((values[at] * 180) / Math.PI);
    angles.psi.push((values[at + 1] * 180) / Math.PI);
  }
  return angles;
}

function requireGroups(caller: string, name: string, groups: RamachandranPlotOptions['series']): void {
  if (!Array.isArray(groups))
    throw new ThalwegError(`${caller}: ${name} must be a list of { label, backbones }.`);
  for (const group of groups) requireBackbones(caller, group?.backbones);
}

/** ψ against φ, with a dot for each residue. */
export function ramachandranPlot(options: RamachandranPlotOptions): Figure {
  const { title, series, ...rest } = options ?? {};
  requireNoOtherOptions('ramachandranPlot', rest);
  requireGroups('ramachandranPlot', 'series', series);
  const dots = series.map(({ label, backbones }) => {
    const { phi, psi } = ramachandranAngles(backbones);
    return { label, x: phi, y: psi };
  });
  // A float32 π is a little over 180°.
  const range = [-180.001, 180.001] as const;
  return scatterPlot({
    title,
    xLabel: 'φ (degrees)',
    yLabel: 'ψ (degrees)',
    series: dots,
    xRange: range,
    yRange: range,
  });
}

/** Backbones in space, each as the path through its CAs, which a gap breaks. */
export function backbonePlot(options: BackbonePlotOptions): Figure {
  const { scenes, ...rest } = options ?? {};
  requireGroups('backbonePlot', 'scenes', scenes);
  const isOneChain =
    new Set(scenes.flatMap(({ backbones }) => backbones.map(({ chain }) => chain))).size === 1;
  const traceOf = ({ chain, positions }: Backbone) => ({
    label: isOneChain ? '' : `Chain ${chain}`,
    points: positions.filter((_, at) => Math.floor((at % STRIDE) / 3) === CA),
    mark: 'path' as const,
  });
  return scenePlot({
    ...rest,
    scenes: scenes.map(({ label, backbones }) => ({ label, series: backbones.map(traceOf) })),
  });
}
