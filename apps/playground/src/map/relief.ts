// Paints energies as a relief map: tinted by height, lit from the upper left, and with contour lines.
import type { Palette } from './palette.js';
import { upsample } from './upsample.js';

/** The energy that gets the ramp's first colour, in nats above that of a uniform density. */
const FLOOR = -3.5;
/** Above about this many nats heights are compressed, since a Gaussian's tails rise without end. */
const KNEE = 6;
const TOP = 8.5;
const CONTOUR_GAP = 0.6;
const SHADES = 512;

function heightOf(energy: number): number {
  const above = energy < 1e4 ? energy - FLOOR : 1e4;
  return above > 0 ? KNEE * Math.log1p(above / KNEE) : above;
}

function shadesOf({ ramp }: Palette): Float32Array {
  return new Float32Array(3 * SHADES).map((_, at) => {
    const place = (Math.floor(at / 3) / SHADES) * (ramp.length - 1);
    const [low, t] = [Math.floor(place), place % 1];
    return (1 - t) * ramp[low][at % 3] + t * ramp[low + 1][at % 3];
  });
}

/** `scale` is the image's pixels for each pixel of the page. */
export function paintRelief(image: ImageData, energies: Float32Array, palette: Palette, scale: number): void {
  const { width, height, data } = image;
  const heights = upsample(energies.map(heightOf), width, height);
  const shades = shadesOf(palette);
  const [red, green, blue] = palette.contour;
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at++) {
      const here = heights[at];
      const dx = x > 0 ? here - heights[at - 1] : heights[at + 1] - here;
      const dy = y > 0 ? here - heights[at - width] : heights[at + width] - here;
      // The heights hold nothing of interest, so their shading and lines fade out.
      const detail = Math.max(0, Math.min(1, (1.3 * TOP - here) / (0.5 * TOP)));
      const slope = (dx + dy) * width * 0.012;
      const light = 1 + (0.09 * detail * slope) / (1 + Math.abs(slope));

      const level = here / CONTOUR_GAP;
      const pixelsApart = CONTOUR_GAP / (Math.sqrt(dx * dx + dy * dy) + 1e-9);
      const distance = Math.abs(level - Math.round(level)) * pixelsApart;
      // Lines that crowd together fade, or they would shimmer.
      const ink = 0.26 * detail * Math.max(0, 1 - distance / scale) * Math.min(1, pixelsApart / (7 * scale));

      const shade = 3 * Math.max(0, Math.min(SHADES - 1, Math.floor((here / TOP) * SHADES)));
      const tint = light * (1 - ink);
      data[4 * at] = shades[shade] * tint + red * ink;
      data[4 * at + 1] = shades[shade + 1] * tint + green * ink;
      data[4 * at + 2] = shades[shade + 2] * tint + blue * ink;
      data[4 * at + 3] = 255;
    }
  }
}
