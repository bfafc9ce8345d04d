/** Okabe and Ito's colours for colour-blind readers, without the yellow and black that vanish on white or dark. */
const colours = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00'];
const dashes = [undefined, '7 4', '1 4'];

export interface Style {
  readonly colour: string;
  /** Tells apart series that share a colour. Points that have one are hollow. */
  readonly dash?: string;
}

export function seriesStyle(index: number, from: readonly string[] = colours): Style {
  return { colour: from[index % from.length], dash: dashes[Math.floor(index / from.length) % dashes.length] };
}

export const densityColour = '#2b83d0';

/** The colours that stand out against `densityColour`. */
export const overlayColours: readonly string[] = ['#e69f00', 'currentColor', '#d55e00', '#cc79a7'];

/** Text and background, as CSS for `selector`, in the reader's light or dark scheme. */
export function schemeCss(selector: string): string {
  return (
    `${selector}{color:#1d2329;background:#fff}` +
    `@media (prefers-color-scheme:dark){${selector}{color:#e3e7eb;background:#15191e}}`
  );
}
