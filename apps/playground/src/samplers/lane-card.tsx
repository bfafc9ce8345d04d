import type { JSX } from 'preact';
import { EnergyMap } from '../map/energy-map.js';
import { Facts } from '../parts/facts.js';
import { percent } from '../parts/format.js';
import type { Box } from '../plane.js';
import type { Lane } from '../worker/compare-samplers.js';

interface Props {
  title: string;
  about: string;
  box: Box;
  energies: Float32Array | undefined;
  lane: Lane | undefined;
}

function factsOf(lane: Lane | undefined): [string, string][] {
  if (!lane) return ['Misplaced', 'Accepted'].map((name) => [name, '–']);
  const { misplaced, acceptance = 1, lost } = lane;
  return [
    ['Misplaced', percent(misplaced)],
    lost > 0 ? ['Diverged', `${lost} chains`] : ['Accepted', percent(acceptance)],
  ];
}

export function LaneCard({ title, about, box, energies, lane }: Props): JSX.Element {
  return (
    <section class="lane" aria-label={title}>
      <EnergyMap
        label={`The chains of ${title}`}
        box={box}
        energies={energies}
        chains={lane?.chains}
        trail={lane?.trail}
      />
      <h3>{title}</h3>
      <p class="hint">{about}</p>
      <Facts facts={factsOf(lane)} />
    </section>
  );
}
