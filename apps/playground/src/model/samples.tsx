import type { JSX } from 'preact';
import { EnergyMap } from '../map/energy-map.js';
import { Axes, Legend } from '../map/legend.js';
import { Figure } from '../parts/figure.js';
import type { ResultOf } from '../worker/protocol.js';
import { Picture } from './picture.js';
import { RowsCard } from './rows-card.js';

export function Samples({ rows, picture, gallery, scatter }: ResultOf<'sampleModel'>): JSX.Element {
  return (
    <>
      {picture && <Picture image={picture} />}
      {gallery && (
        <div class="card">
          <Figure svg={gallery.svg} />
        </div>
      )}
      {scatter && (
        <>
          <EnergyMap
            label="Samples of the model"
            box={scatter.box}
            energies={scatter.energies}
            chains={scatter.points}
          >
            <Axes {...scatter} />
          </EnergyMap>
          <Legend chains="Samples" relief={scatter.energies && 'Energy, low to high'} />
        </>
      )}
      <RowsCard title="Samples" fileName="samples.csv" rows={rows} />
    </>
  );
}
