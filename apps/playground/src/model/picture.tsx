import type { Image } from '@thalweg/data/images';
import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';

export function Picture({ image }: { image: Image }): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const { width, height, channels, values } = image;
    const pixels = new Uint8ClampedArray(4 * width * height).map((_, at) =>
      at % 4 === 3 ? 255 : values[Math.floor(at / 4) * channels + ((at % 4) % channels)],
    );
    canvas.current?.getContext('2d')?.putImageData(new ImageData(pixels, width), 0, 0);
  }, [image]);
  return (
    <canvas
      class="picture"
      ref={canvas}
      width={image.width}
      height={image.height}
      role="img"
      aria-label="Sampled images"
    />
  );
}
