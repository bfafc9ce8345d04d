import type { Theme } from '../shell/theme.js';

type Colour = readonly [red: number, green: number, blue: number];

export interface Palette {
  /** From the deepest valley to the highest ground. `--relief` in the styles is the same ramp. */
  readonly ramp: readonly Colour[];
  readonly contour: Colour;
  readonly data: string;
  readonly chain: string;
  readonly rim: string;
  readonly trail: string;
}

export const palettes: Readonly<Record<Theme, Palette>> = {
  light: {
    ramp: [
      [24, 112, 150],
      [66, 163, 184],
      [140, 205, 200],
      [200, 226, 200],
      [236, 234, 208],
      [246, 240, 225],
      [250, 247, 240],
    ],
    contour: [38, 74, 84],
    data: '#0b2733a6',
    chain: '#f2622e',
    rim: '#fff',
    trail: '#10242c',
  },
  dark: {
    ramp: [
      [72, 205, 196],
      [28, 150, 165],
      [20, 102, 134],
      [22, 66, 104],
      [21, 43, 74],
      [17, 29, 50],
      [13, 20, 33],
    ],
    contour: [170, 225, 235],
    data: '#ffffffa6',
    chain: '#ffb454',
    rim: '#0b1520',
    trail: '#fff',
  },
};
