import type { Table } from '@thalweg/data';
import {
  type Backbone,
  backbonePlot,
  backbonesFromTable,
  ramachandranPlot,
} from '@thalweg/geometry/proteins';
import type { ReportSection } from '@thalweg/plot';
import { key } from '@thalweg/tensor';
import { lossSection } from '../generative/report.js';
import type { Kind } from '../kind.js';
import type { FitResult, Summary } from '../model.js';
import { comparedCount, qualityOf } from './evaluate.js';
import { fragmentSource, proteinsOf } from './examples.js';

const SHOWN_CHAINS = 8;

const SHARES = {
  bondViolations: 'Bonds over 0.1 Å from ideal',
  angleViolations: 'Angles over 10° from ideal',
  clashes: 'Residues that clash',
  negativePhi: 'Negative φ',
} as const;

export function describe(summary: Summary): ReturnType<Kind['describe']> {
  const { residues, validationSequences, bestStep } = summary;
  const outcome =
    validationSequences > 0
      ? `Its weights are those of step ${bestStep}, which did best on ${validationSequences} held-out sequences.`
      : 'No sequence was held out, so it may repeat pieces of these chains.';
  return {
    text: `A diffusion model of protein backbones, learned from fragments of ${residues} residues. ${outcome}`,
    facts: [
      ['Chains', summary.rows],
      ['Different sequences', summary.sequences],
      ['Trained parameters', summary.parameters],
    ],
  };
}

function geometrySection(real: Backbone[], drawn: Backbone[]): ReportSection {
  const qualities = [real, drawn].map(qualityOf);
  const shares = Object.entries(SHARES).map(([name, label]) => [
    label,
    ...qualities.map((quality) => `${(100 * quality[name as keyof typeof SHARES]).toFixed(1)}%`),
  ]);
  const radii = qualities.map(({ radiusOfGyration }) => `${radiusOfGyration.toFixed(1)} Å`);
  return {
    heading: 'Geometry',
    text: `Of ${drawn.length} chains as they were drawn, and as many real fragments. No bond or angle is set afterwards.`,
    table: { header: ['Measure', 'Real', 'Generated'], rows: [...shares, ['Radius of gyration', ...radii]] },
    figures: Object.entries({ real, generated: drawn }).map(([label, backbones]) =>
      ramachandranPlot({ title: `Ramachandran plot, ${label}`, series: [{ label: '', backbones }] }),
    ),
  };
}

export async function sections({ model, history }: FitResult, table: Table): Promise<ReportSection[]> {
  const { residues } = model.summary;
  const count = comparedCount(residues);
  const real = fragmentSource(proteinsOf('report', table), residues).draw(key(model.seed), count);
  const drawn = backbonesFromTable(await model.sample(count, { seed: model.seed }));
  const figures = Object.entries({ 'Real fragments': real, 'Generated chains': drawn }).map(
    ([title, chains]) =>
      backbonePlot({
        title,
        scenes: chains.slice(0, SHOWN_CHAINS).map((chain) => ({ label: '', backbones: [chain] })),
      }),
  );
  return [
    {
      heading: 'Backbones',
      text: 'The paths through the α carbons of the first chains that were drawn.',
      figures,
    },
    geometrySection(real, drawn),
    ...(history.length > 0 ? [lossSection(history)] : []),
  ];
}
